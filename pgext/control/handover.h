/*
 * handover.h
 *	  The steps of a hand-over, in which a new policy takes over the cached pages.
 *
 * They are for the background worker, which must not hold the lock: they take it as needed.
 */
#ifndef BPREPLACE_HANDOVER_H
#define BPREPLACE_HANDOVER_H

#include "instance/state.h"

/*
 * Waits until all who are inside a policy have left.  Whoever enters the policy after this
 * call's start sees what was stored before it.  The worker may exit here, and leave a
 * hand-over to the next: see wrapper_attach_worker().
 */
extern void wait_for_lock_free_users(void);

/*
 * Withdraws their policies and light forecasts.  On return nobody uses their policies, which
 * the caller may still read.
 */
extern void stop_instances(InstanceSet instances);

/*
 * Stops the global instance.  Frees the wrapper's memory, and notes which pages were held to be
 * hot.
 */
extern void stop_global_policy(void);

/* Notes instead that the usage counts say which pages are hot.  No policy may be running. */
extern void hand_over_usage_counts(void);

/* Zeroes the usage counts of the cold pages, before core's sweep takes over. */
extern void prepare_for_sweep(void);

/* Builds the global policy, and tells it of all pages.  The wrapper's memory must be free. */
extern void start_global_policy(const PolicyConfig *config);

/* Visits each slot twice, holding the lock: for its page if that is cold, then in any case. */
extern void visit_in_slices(Instance *instance, uint32 count,
							void (*visit)(Instance *instance, Slot slot, bool hot_ones_too));

/* Lets the views read the policies again. */
extern void end_handover(void);

#endif /* BPREPLACE_HANDOVER_H */
