/*
 * random_events.h
 *	  Drives a policy, and its model, with a seeded sequence of events.
 */
#ifndef BPREPLACE_RANDOM_EVENTS_H
#define BPREPLACE_RANDOM_EVENTS_H

#include "policy/policy.h"

extern Policy *new_policy(const PolicyConfig *config);

/* Returns the first fault, or NULL. */
extern const char *run_random_events(const PolicyConfig *config, const PolicyKind *model,
									 int nevents);

#endif /* BPREPLACE_RANDOM_EVENTS_H */
