/*
 * pool_round.c
 *	  Takes the differences of the pools' counts, and of their light forecasts.
 */
#include "postgres.h"

#include "forecast/live_pool_shadows.h"
#include "forecast/pool_round.h"
#include "settings.h"
#include "stats/counters.h"

typedef struct LightCounts
{
	int64 smaller_excess;
	int64 larger_excess;
	uint32 starts;
	bool running;
} LightCounts;

/* The default pool's counts are differences themselves, and can step back a little. */
static double
change(uint64 now, uint64 before)
{
	return (double) (int64) (now - before);
}

/* The light method knows nothing of writes, so they go with the misses. */
static ForecastRow
light_row(const PoolRound *pool, double factor, uint32 frames, int64 excess)
{
	return (ForecastRow){policy_name(pool->report.kind), factor, frames,
						 .total.misses = pool->real.misses + (double) excess};
}

static void
read_light(PoolId id, PoolRound *pool)
{
	static LightCounts last[MAX_POOLS];
	PoolLight light = pool_light(id);
	LightCounts counts = {light.smaller_excess, light.larger_excess, light.starts, light.running};

	pool->renewed = light.running && (light.starts != last[id].starts || !last[id].running);
	if (pool->renewed)
		last[id] = counts;
	if (light.running)
	{
		ForecastRow *present = &pool->sizes[PRESENT_SIZE];

		pool->nsmaller = pool->nlarger = 1;
		pool->pages_per_sample = 1;
		pool->samples = pool->accesses;
		present[-1] = light_row(pool, settings.forecast_smaller, light.smaller_frames,
								light.smaller_excess - last[id].smaller_excess);
		present[0] = light_row(pool, 1, pool->report.buffers, 0);
		present[1] = light_row(pool, settings.forecast_larger, light.larger_frames,
							   light.larger_excess - last[id].larger_excess);
	}
	last[id] = counts;
}

static void
follow_pool(Round *round, PoolId id, const PoolReport *now)
{
	PoolRound *pool = &round->pools[id];
	PoolReport before = pool->report;
	bool had_forecast = has_forecast(pool);

	round->pools_changed |= now->exists != before.exists;
	*pool = (PoolRound){0};
	if (!now->exists)
		return;

	pool->report = *now;
	pool->real = (Traffic){change(now->misses, before.misses),
						   change(now->dirty_evictions, before.dirty_evictions)};
	pool->accesses = change(now->hits, before.hits) + pool->real.misses;
	round->pools_changed |= now->generation != before.generation || now->kind != before.kind;

	/* A reset reaches the named pools' misses last. */
	round->was_reset |= id != DEFAULT_POOL && now->misses < before.misses;
	if (round->by_shadows)
		return;
	read_light(id, pool);
	round->pools_changed |= had_forecast != has_forecast(pool);
}

void
next_round(Round *round, bool by_shadows)
{
	static TimestampTz last_reset;
	PoolReport reports[MAX_POOLS];
	TimestampTz reset;

	if (!by_shadows)
		live_pool_shadows_stop();
	round->lost_samples = live_pool_shadows_play();
	pools_report(reports);
	reset = counters_read().since;

	round->was_reset = reset != last_reset;
	round->pools_changed = by_shadows != round->by_shadows;
	round->by_shadows = by_shadows;
	last_reset = reset;
	for (PoolId id = 0; id < MAX_POOLS; id++)
		follow_pool(round, id, &reports[id]);
	if (by_shadows)
		live_pool_shadows_report(round);
}
