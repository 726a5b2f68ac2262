/*
 * steering.h
 *	  The source of events and taker of victims that needs no patch: the worker follows core's
 *	  clock hand, and reads and sets usage counts.  docs/steering.md explains the method.
 */
#ifndef BPREPLACE_STEERING_H
#define BPREPLACE_STEERING_H

#include "base/arena.h"

/* Since the server started. */
typedef struct SteeringTotals
{
	uint64 evictions; /* by the sweep, as far as the worker saw them */
	uint64 chosen_evictions;
	uint64 hand_steps;
	uint64 visits;
} SteeringTotals;

/* Reserves the shared state, at start-up. */
extern void steering_lay_out(Arena *arena);

/* For the worker, which must hold no lock, like the next two. */
extern void steering_start(void);

/* Finds what the hand does not lead to, and answers await_survey().  Once in each of its cycles. */
extern void steering_catch_up(void);

/* Steers until the latch is set or the time is up. */
extern void steer_for(long milliseconds);

/*
 * When steering, has the worker visit every frame and read the server's statistics.  It gives up
 * after a second.  It may be cancelled, so hold no lock.
 */
extern void await_survey(void);

/* Needs no lock. */
extern SteeringTotals read_steering_totals(void);

#endif /* BPREPLACE_STEERING_H */
