/*
 * auto_switch.h
 *	  The background worker's choice of policy under bpreplace.auto_switch.
 */
#ifndef BPREPLACE_AUTO_SWITCH_H
#define BPREPLACE_AUTO_SWITCH_H

#include "policy/policy.h"

/* The configured policy, or the one that auto_switch has put in its place. */
extern PolicyConfig wanted_policy(void);

/* Call it when the shadows have caught up.  It may change wanted_policy(). */
extern void switch_if_beaten(bool counts_began_anew);

#endif /* BPREPLACE_AUTO_SWITCH_H */
