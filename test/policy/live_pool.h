/*
 * live_pool.h
 *	  What a policy must bear in a server.  Each test returns its fault, or NULL.
 */
#ifndef BPREPLACE_LIVE_POOL_H
#define BPREPLACE_LIVE_POOL_H

#include "policy/policy.h"

extern Policy *full_policy(const PolicyKind *kind, uint32 nframes);

extern const char *gets_past_refusals(const PolicyKind *kind);
extern const char *bears_outstanding_candidates(const PolicyKind *kind);
extern const char *honours_warm_pages(const PolicyKind *kind);
extern const char *works_within_bounds(const PolicyKind *kind);

#endif /* BPREPLACE_LIVE_POOL_H */
