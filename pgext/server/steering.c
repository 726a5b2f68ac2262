/*
 * steering.c
 *	  Decides when the worker steers, and which frames it visits.
 *
 * A round visits the frames that the hand has passed since the last one.  Those are where pages
 * were replaced and counts were lowered, so the work is in proportion to the misses, whatever the
 * size of the cache.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/latch.h"
#include "utils/wait_event.h"

#include "compat/buffer_state.h"
#include "forecast/worker_requests.h"
#include "membership/pools.h"
#include "server/attach.h"
#include "server/steering.h"
#include "server/watch.h"
#include "settings/settings.h"
#include "stats/core_counts.h"
#include "wrapper/queue.h"

/* With victims spread evenly, the hand takes half as many steps for each miss. */
#define FRAMES_PER_VICTIM 16

/* Naps are fitted to the hand's speed, so that it goes round once in this many rounds. */
#define ROUNDS_PER_LAP 8
#define MIN_NAP_MICROSECONDS 100.0
#define MAX_NAP_MICROSECONDS 100000.0

/*
 * Unaided, a pool's minimum outlasts two misses for each frame outside the minimums.  No nap is
 * longer than a million misses a second would take for those, down to a floor.
 */
#define NAP_MICROSECONDS_PER_SPARE_FRAME 2.0
#define MIN_IDLE_NAP_MICROSECONDS 5000.0

/* Naps grow slowly, as a pause between two bursts of misses is often short. */
#define NAP_GROWTH 1.125

/* Drops, and what refills their frames, do not move the hand.  A patrol finds them. */
#define FRAMES_PER_PATROL 2048

#define SURVEY_TIMEOUT_MILLISECONDS 1000

typedef struct SteeringShared
{
	WorkerRequests survey_requests;
	SteeringTotals totals; /* only the worker stores these, each of them whole and relaxed */
} SteeringShared;

static SteeringShared *shared;

static uint64 hand_at_last_round;
static instr_time time_of_last_round;
static double nap_microseconds = MIN_NAP_MICROSECONDS;

/* No frame from here on has been seen with a page. */
static Frame first_unused;

void
steering_lay_out(Arena *arena)
{
	shared = arena_array(arena, SteeringShared, 1);
	if (shared != NULL)
		init_requests(&shared->survey_requests);
	core_counts_lay_out(arena);
}

void
steering_start(void)
{
	watch_start();
	hand_at_last_round = read_hand();
	INSTR_TIME_SET_CURRENT(time_of_last_round);
}

/*
 * After start-up the frames are used in order, and the free list does not move the hand.  Probing
 * at doubling distances gets past those that are empty again.  Returns how many it visited.
 */
static uint32
follow_filling(void)
{
	Frame first = first_unused;

	for (uint64 distance = 1; first_unused + distance <= (uint64) NBuffers; distance *= 2)
		if (state_has(read_buffer_state((int) (first_unused + distance - 1)), BM_TAG_VALID))
		{
			first_unused += distance;
			distance = 1;
		}
	if (first_unused > first)
		visit_frames(first, first_unused - first, VISIT_TO_LOOK);
	return first_unused - first;
}

/* Returns the hand's steps since the last round. */
static uint64
follow_hand(bool steers)
{
	uint64 hand = read_hand();

	/* Core's count of passes wraps around. */
	uint64 steps = hand >= hand_at_last_round ? hand - hand_at_last_round : (uint64) NBuffers;
	uint32 count = (uint32) Min(steps, NBuffers);

	hand_at_last_round = hand;
	if (count > 0)
		visit_frames((Frame) ((hand + NBuffers - count) % NBuffers), count,
					 steers ? VISIT_TO_STEER : VISIT_TO_LOOK);
	return steps;
}

static double
longest_nap(void)
{
	double reserved = 0;
	double nap;

	for (PoolId pool = DEFAULT_POOL + 1; pool < MAX_POOLS; pool++)
		reserved += pool_state->shares[pool].min;
	if (reserved == 0)
		return MAX_NAP_MICROSECONDS;
	nap = (NBuffers - reserved) * NAP_MICROSECONDS_PER_SPARE_FRAME;
	return Max(MIN_IDLE_NAP_MICROSECONDS, Min(nap, MAX_NAP_MICROSECONDS));
}

static void
fit_nap(uint64 steps)
{
	double elapsed = (double) nanoseconds_since(time_of_last_round) / 1000;
	double fitted = elapsed * NBuffers / ROUNDS_PER_LAP / (double) Max(steps, 1);
	double longest = longest_nap();

	INSTR_TIME_SET_CURRENT(time_of_last_round);
	nap_microseconds = Min(nap_microseconds * NAP_GROWTH, longest);
	if (steps > 0)
		nap_microseconds = Max(Min(nap_microseconds, fitted), MIN_NAP_MICROSECONDS);
}

static void
count_work(uint64 steps)
{
	SteeringTotals *totals = &shared->totals;

	relaxed_store(&totals->hand_steps, totals->hand_steps + steps);
	relaxed_store(&totals->visits, totals->visits + watch_totals.visits);
	relaxed_store(&totals->evictions, totals->evictions + watch_totals.evictions);
	relaxed_store(&totals->chosen_evictions,
				  totals->chosen_evictions + watch_totals.chosen_evictions);
	watch_totals = (WatchTotals){0};
}

static void
run_round(void)
{
	bool steers = !relaxed_load(&wrapper.shared->sweep_chooses);
	uint32 filled;
	uint64 steps;

	attach_process();
	filled = follow_filling();
	steps = follow_hand(steers);
	if (steers && steps + filled > 0 && !wrapper_view.stock)
	{
		flush_own_events();
		stock_victims(Max(NBuffers / FRAMES_PER_VICTIM, 1));
	}
	flush_own_events();
	count_work(steps);
	fit_nap(steps + filled);
}

/* It goes on for as long as it finds changes, since a dropped table leaves many. */
static void
patrol(void)
{
	static Frame next;
	uint32 count = Min(FRAMES_PER_PATROL, NBuffers);

	for (int64 left = NBuffers; left > 0; left -= count)
	{
		uint64 changes = watch_totals.changes;

		visit_frames(next, count, VISIT_TO_LOOK);
		next = (next + count) % NBuffers;
		if (watch_totals.changes == changes)
			break;
	}
}

/* A new policy has its own victims, and a new minimum has pages to rescue. */
static bool
configuration_has_changed(void)
{
	static uint32 version;
	static uint32 minimums[MAX_POOLS];
	bool changed = version != wrapper_view.version;

	version = wrapper_view.version;
	for (PoolId pool = 0; pool < MAX_POOLS; pool++)
	{
		changed |= minimums[pool] != pool_state->shares[pool].min;
		minimums[pool] = pool_state->shares[pool].min;
	}
	return changed;
}

void
steering_catch_up(void)
{
	static uint64 answered;
	uint64 request = latest_request(&shared->survey_requests);

	run_round();
	if (configuration_has_changed() || request != answered)
		visit_frames(0, NBuffers, VISIT_TO_LOOK);
	else
		patrol();
	flush_own_events();
	count_work(0);
	follow_core_counts(request != answered);
	answer_requests(&shared->survey_requests, answered = request);
}

/* Returns whether the latch is set.  Its timeout is too coarse for a small, busy cache. */
static bool
nap(double microseconds)
{
	if (microseconds >= 1000)
		return (WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH,
						  (long) (microseconds / 1000), PG_WAIT_EXTENSION) &
				WL_LATCH_SET) != 0;
	pg_usleep((long) microseconds);
	return MyLatch->is_set;
}

void
steer_for(long milliseconds)
{
	instr_time start;

	INSTR_TIME_SET_CURRENT(start);
	for (;;)
	{
		double left = (double) milliseconds * 1000 - (double) nanoseconds_since(start) / 1000;

		if (left <= 0 || nap(Min(nap_microseconds, left)) || left <= nap_microseconds)
			break;
		run_round();
		start_core_counts();
	}

	/* Short naps do not notice the postmaster's death. */
	(void) WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, 0,
					 PG_WAIT_EXTENSION);
}

void
await_survey(void)
{
	if (is_steering())
		(void) ask_worker(&shared->survey_requests, SURVEY_TIMEOUT_MILLISECONDS, worker_is_gone);
}

SteeringTotals
read_steering_totals(void)
{
	const SteeringTotals *totals = &shared->totals;

	return (SteeringTotals){
		.evictions = relaxed_load(&totals->evictions),
		.chosen_evictions = relaxed_load(&totals->chosen_evictions),
		.hand_steps = relaxed_load(&totals->hand_steps),
		.visits = relaxed_load(&totals->visits),
	};
}
