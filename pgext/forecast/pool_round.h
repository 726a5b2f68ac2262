/*
 * pool_round.h
 *	  What each pool did since the worker last looked, and what it would have done at other sizes.
 */
#ifndef BPREPLACE_POOL_ROUND_H
#define BPREPLACE_POOL_ROUND_H

#include "forecast/forecast.h"
#include "forecast/pool_shadows.h"
#include "wrapper/pools.h"

/* A pool that does not exist is all zeroes. */
typedef struct PoolRound
{
	PoolReport report;
	double accesses;
	Traffic real;

	/* The rows around PRESENT_SIZE that are in use.  None if the pool has no forecast. */
	int nsmaller;
	int nlarger;
	ForecastRow sizes[POOL_SIZE_COUNT];
	int nrivals;
	ForecastRow rivals[MAX_RIVALS];

	bool renewed; /* the forecast has begun anew, and has no traffic for this round */
	uint32 pages_per_sample;
	double samples;
} PoolRound;

typedef struct Round
{
	bool by_shadows;
	bool pools_changed; /* or their policies, or the method */
	bool was_reset;     /* after either, the traffic means nothing */
	double lost_samples;
	PoolRound pools[MAX_POOLS];
} Round;

/* For the worker.  It replaces the round before, which is all zeroes at first. */
extern void next_round(Round *round, bool by_shadows);

static inline bool
has_forecast(const PoolRound *pool)
{
	return pool->nlarger > 0;
}

#endif /* BPREPLACE_POOL_ROUND_H */
