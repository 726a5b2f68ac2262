/*
 * pool_lights.c
 *	  Starts, stops and reads the light forecasts of the pools, in the background worker.
 *
 * A forecast is for sizes around the one that its pool had when it started.
 */
#include "postgres.h"

#include <math.h>

#include "settings.h"
#include "wrapper/seats.h"

/* It starts anew when the pool's capacity has moved by this share. */
#define DRIFT_DIVISOR 16

typedef struct Start
{
	uint32 number;
	uint32 victims_taken;
	const Light *light;
	const PolicyKind *lacks_rule; /* so that it is not tried every round */
	double factors[LIGHT_SIDES];
	uint64 excess[LIGHT_SIDES];
} Start;

static Start starts[MAX_POOLS];

static bool
is_wanted(PoolId pool)
{
	const Instance *instance = &wrapper.shared->instances[pool];

	return settings.forecast == FORECAST_LIGHT && instance->policy != NULL &&
		   instance->has_room_for_light && instance->policy->kind != starts[pool].lacks_rule;
}

/*
 * In a full cache, a pool may hold less than its capacity.  Only a size below what it holds
 * tells whether it could do with less.
 */
static double
smaller_factor(PoolId pool)
{
	uint32 others = 0;
	double attainable;

	for (PoolId other = 0; other < MAX_POOLS; other++)
		others += other != pool ? pool_buffers(other) : 0;
	attainable = (double) wrapper.nframes - others;
	return Max(LIGHT_MIN_SMALLER,
			   settings.forecast_smaller *
				   Min(1, attainable / wrapper.shared->instances[pool].capacity));
}

static bool
has_drifted(double wanted, uint32 frames)
{
	return fabs(wanted - frames) > (double) frames / DRIFT_DIVISOR + 1;
}

/* One that an earlier worker started is outdated too, as its counts are not known. */
static bool
is_outdated(PoolId pool)
{
	const Instance *instance = &wrapper.shared->instances[pool];
	const Start *start = &starts[pool];

	return !is_wanted(pool) || instance->light != start->light ||
		   start->factors[SMALLER] != settings.forecast_smaller ||
		   start->factors[LARGER] != settings.forecast_larger ||
		   has_drifted(instance->capacity, instance->light->frames) ||
		   has_drifted(smaller_factor(pool) * instance->capacity, instance->light->sizes[SMALLER]);
}

static void
start_light(PoolId pool)
{
	Instance *instance = &wrapper.shared->instances[pool];
	Start *start = &starts[pool];
	Light *light = light_create(instance->policy, smaller_factor(pool), settings.forecast_larger,
								instance->light_memory);

	*start = (Start){
		.number = start->number + 1,
		.light = light,
		.lacks_rule = light == NULL ? instance->policy->kind : NULL,
		.factors = {settings.forecast_smaller, settings.forecast_larger},
	};
	if (light == NULL)
		return;
	hand_over_to_light(instance, light);

	for (LightSide side = SMALLER; side < LIGHT_SIDES; side++)
		start->excess[side] = pg_atomic_read_u64(&instance->excess[side]);
	start->victims_taken = relaxed_load(&pools->victims_taken[pool]);
}

void
maintain_pool_lights(void)
{
	bool stopped = false;

	for (PoolId pool = 0; pool < MAX_POOLS; pool++)
		if (wrapper.shared->instances[pool].light != NULL && is_outdated(pool))
		{
			publish_light(&wrapper.shared->instances[pool], NULL);
			stopped = true;
		}
	if (stopped)
		wait_for_lock_free_users();

	for (PoolId pool = 0; pool < MAX_POOLS; pool++)
		if (wrapper.shared->instances[pool].light == NULL && is_wanted(pool))
			start_light(pool);
}

PoolLight
pool_light(PoolId pool)
{
	Instance *instance = &wrapper.shared->instances[pool];
	const Start *start = &starts[pool];
	const Light *light = instance->light;

	if (light == NULL || light != start->light)
		return (PoolLight){.starts = start->number};
	return (PoolLight){
		.running = true,
		.starts = start->number,
		.frames = light->frames,
		.smaller_frames = light->sizes[SMALLER],
		.larger_frames = light->sizes[LARGER],
		.smaller_excess =
			(int64) (pg_atomic_read_u64(&instance->excess[SMALLER]) - start->excess[SMALLER]),
		.larger_excess =
			(int64) (pg_atomic_read_u64(&instance->excess[LARGER]) - start->excess[LARGER]),
		.evictions =
			Max(0, (int32) (relaxed_load(&pools->victims_taken[pool]) - start->victims_taken)),
	};
}
