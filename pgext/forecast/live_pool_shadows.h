/*
 * live_pool_shadows.h
 *	  The shadows of each pool, in the background worker.
 */
#ifndef BPREPLACE_LIVE_POOL_SHADOWS_H
#define BPREPLACE_LIVE_POOL_SHADOWS_H

#include "forecast/pool_round.h"

/* Plays the queue, if they run.  Returns the number of events that were lost. */
extern double live_pool_shadows_play(void);

/* Starts, replaces and resizes them to suit the round's pools, and adds their figures to it. */
extern void live_pool_shadows_report(Round *round);

extern void live_pool_shadows_stop(void);

#endif /* BPREPLACE_LIVE_POOL_SHADOWS_H */
