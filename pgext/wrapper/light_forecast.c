/*
 * light_forecast.c
 *	  Starts, stops and reads the light forecast of the live pool.
 *
 * It hears of events where the policy does, under the same lock or none.  Only the
 * background worker starts and stops it, and the policy takes no notice of that.
 */
#include "postgres.h"

#include "utils/timestamp.h"

#include "settings.h"
#include "wrapper/internal.h"
#include "wrapper/light_forecast.h"

/*
 * Started on a pool in use, the forecast has a guessed hot set and no overflow.  A
 * turnover of the pool mends both.  So do this many accesses for each frame, once
 * the overflow has filled, or if evictions are so rare that it hardly matters.
 */
#define WARMING_ACCESSES_PER_FRAME 8
#define ACCESSES_PER_RARE_EVICTION 10000

typedef struct LightState
{
	slock_t mutex;
	LightReading reading; /* without the counts; only the worker changes it */
	CounterTotals baseline;
	CounterTotals at_start; /* the worker's own */
} LightState;

static LightState *state;

void
light_forecast_lay_out(Arena *arena)
{
	state = arena_array(arena, LightState, 1);
	if (arena->base != NULL)
		SpinLockInit(&state->mutex);
}

/* Counting starts anew, and if there is a new 'reading', in the same step. */
static void
restart_counts(const LightReading *reading)
{
	CounterTotals sums = counters_read_raw();

	sums.since = GetCurrentTimestamp();
	SpinLockAcquire(&state->mutex);
	state->baseline = sums;
	if (reading != NULL)
		state->reading = *reading;
	SpinLockRelease(&state->mutex);
}

static void
announce(LightStatus status)
{
	LightReading reading = state->reading;

	reading.status = status;
	restart_counts(&reading);
}

/* Announces a forecast by the present settings.  Returns it, unless there is no rule. */
static Light *
create_light(LightStatus status)
{
	const Policy *policy = sole_instance()->policy;
	LightReading reading = {
		.kind = wrapper.shared->config.kind,
		.smaller_factor = settings.forecast_smaller,
		.larger_factor = settings.forecast_larger,
		.smaller_frames = light_frames(wrapper.nframes, settings.forecast_smaller),
		.larger_frames = light_frames(wrapper.nframes, settings.forecast_larger),
	};
	Light *light = NULL;

	if (policy != NULL)
		light = light_create(policy, reading.smaller_factor, reading.larger_factor,
							 wrapper.memory + largest_policy_size(wrapper.nframes));
	reading.status = light != NULL ? status : LIGHT_NO_RULE;
	restart_counts(&reading);
	return light;
}

/* No other process exists yet, and the pool is empty, so there is nothing to catch up with. */
void
light_forecast_start(void)
{
	if (settings.forecast == FORECAST_LIGHT)
		sole_instance()->light = create_light(LIGHT_READY);
}

/* On return nobody uses its memory, nor the policy's through it. */
void
light_forecast_stop(void)
{
	announce(LIGHT_OFF);
	publish_light(sole_instance(), NULL);
	wait_for_lock_free_users();
}

static void
start_on_pool_in_use(void)
{
	Light *light = create_light(LIGHT_WARMING_UP);
	uint32 adopted_pages;

	if (light == NULL)
		return;
	adopted_pages = hand_over_to_light(sole_instance(), light);
	state->at_start = counters_read_raw();

	/* If the smaller pool has room for them all, nothing had to be guessed. */
	if (adopted_pages <= state->reading.smaller_frames)
		announce(LIGHT_READY);
}

static uint64
accesses_in(const CounterTotals *totals)
{
	return totals->values[COUNT_HITS] + totals->values[COUNT_MISSES];
}

static bool
has_warmed_up(void)
{
	CounterTotals sums = counters_read_raw();
	uint64 accesses = accesses_in(&sums) - accesses_in(&state->at_start);
	uint64 evictions =
		sums.values[COUNT_LIGHT_EVICTIONS] - state->at_start.values[COUNT_LIGHT_EVICTIONS];

	return evictions >= state->reading.larger_frames ||
		   (accesses >= (uint64) wrapper.nframes * WARMING_ACCESSES_PER_FRAME &&
			(evictions >= state->reading.larger_frames - wrapper.nframes ||
			 evictions <= accesses / ACCESSES_PER_RARE_EVICTION));
}

/* For the background worker alone, which needs no lock to read what only it writes. */
void
light_forecast_follow_settings(void)
{
	const LightReading *running = &state->reading;
	bool wanted = settings.forecast == FORECAST_LIGHT;

	if (running->status != LIGHT_OFF &&
		(!wanted || running->smaller_factor != settings.forecast_smaller ||
		 running->larger_factor != settings.forecast_larger))
		light_forecast_stop();

	if (running->status == LIGHT_OFF && wanted)
		start_on_pool_in_use();
	else if (running->status == LIGHT_WARMING_UP && has_warmed_up())
		announce(LIGHT_READY);
}

/* Events still in a queue can make the sum stray a little, but it stays a count of accesses. */
static uint64
misses_with(const LightReading *reading, uint64 excess)
{
	int64 misses = (int64) (reading->misses + excess);

	return Min((uint64) Max(misses, 0), reading->accesses);
}

LightReading
light_forecast_read(void)
{
	LightReading reading;
	CounterTotals baseline;
	CounterTotals counts;

	/* The baseline is read first, so that the sums cannot be older than it. */
	SpinLockAcquire(&state->mutex);
	reading = state->reading;
	baseline = state->baseline;
	SpinLockRelease(&state->mutex);
	pg_read_barrier();

	counts = counters_read_raw();
	for (int i = 0; i < NUM_COUNTERS; i++)
		counts.values[i] -= baseline.values[i];
	reading.since = baseline.since;
	reading.accesses = accesses_in(&counts);
	reading.misses = counts.values[COUNT_MISSES];
	reading.smaller_misses = misses_with(&reading, counts.values[COUNT_SMALLER_EXCESS]);
	reading.larger_misses = misses_with(&reading, counts.values[COUNT_LARGER_EXCESS]);
	return reading;
}

void
light_forecast_reset(void)
{
	restart_counts(NULL);
}
