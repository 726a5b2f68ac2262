/*
 * adaptive_victims.c
 *	  The search for the frame with the lowest score.
 *
 * Processes share one sweep through the pool, a stretch each.  A search rates a
 * few runs of frames, and keeps the runners-up for the process's next search.
 * The sweep jumps between runs, since neighbouring frames were often filled
 * together and may all be hot.
 */
#include "c.h"

#include "policy/adaptive.h"

#define FRAMES_PER_SEARCH 32
#define RUNS_PER_STRETCH 64

/* Where most frames are empty, a search that has any candidate stops after this many runs. */
#define SPARSE_POOL_RUNS 64

/* A page this young may well be pinned, or be wanted again by the same statement. */
#define MIN_SPARED_TICKS 2

/* Keeping a dirty page until its next use may save a write as well as a read. */
#define DIRTY_BONUS (SCORE_PER_DOUBLING / 2)

/* To take a buffer from a ring gains nothing: it takes another, and we write its dirty page. */
#define RING_SCORE adaptive_score_of_rate(8.0F / TICKS_PER_TURNOVER)

/* Orders frames by score, then the oldest first.  The low half is the frame. */
typedef uint64 Rank;

#define NO_RANK PG_UINT64_MAX

/* What a search needs to know of the moment. */
typedef struct Rating
{
	const Adaptive *adaptive;
	const Group *groups;
	uint32 now;
	uint32 quiet_limit;
	uint32 spared_ticks;
	bool spares_rings;
} Rating;

static inline Rating
rating_of(const Adaptive *adaptive)
{
	return (Rating){adaptive,
					adaptive->groups,
					relaxed_load(&adaptive->now),
					relaxed_load(&adaptive->quiet_limit),
					MIN_SPARED_TICKS + relaxed_load(&adaptive->spared_window),
					true};
}

static pg_attribute_always_inline Rank
rank_of(Rating rating, Frame frame, Usage usage)
{
	int age = usage_age(usage, rating.now);
	uint32 score = adaptive_score(rating.groups, usage, age) + usage.dirty * DIRTY_BONUS;
	uint32 youth = PG_UINT16_MAX - Min(Max(age, 0), PG_UINT16_MAX);

	/*
	 * While its hits go unrecorded, a page's age says nothing against it.  Pages that come in
	 * bulk are too many to a tick to be spared, unless all others of their age are too.
	 */
	if (age < (int) rating.spared_ticks + quiet_ticks(usage, rating.quiet_limit) &&
		(!is_bulk(usage) || (usage.frequency > 0 && rating.spared_ticks > 2 * BULK_FRESH_TICKS)))
		score = SPARED_SCORE;
	else if (unlikely(usage.scanned))
	{
		/* Of a scanned table the newest pages go first, so that the same part of it stays. */
		if (rating.spares_rings && may_be_in_ring(rating.adaptive, usage, rating.now))
			score = Max(score, RING_SCORE);
		else if (usage.frequency == 0)
			youth = PG_UINT16_MAX - youth;
	}
	return (Rank) (score << 16 | youth) << 32 | frame;
}

uint64
adaptive_state(const Policy *policy, Frame frame)
{
	return usage_load(&((const Adaptive *) policy)->usages[frame]).word;
}

uint32
adaptive_worth(const Policy *policy, uint64 state)
{
	Rating rating = rating_of((const Adaptive *) policy);

	/* A forecast's pools have no rings. */
	rating.spares_rings = false;
	return (uint32) (rank_of(rating, 0, (Usage){.word = state}) >> 32);
}

/* It was refused, or holds the page that this process has just read. */
static bool
is_recent_victim(const Adaptive *adaptive, const PolicyCaller *caller, Frame frame)
{
	uint32 count = Min(policy_capacity(&adaptive->base) / 8 + 1, CALLER_RECENT_VICTIMS);
	uint32 matches = 0;

	/* Nearly always there is none, and this loop becomes a few vector instructions. */
	for (int i = 0; i < CALLER_RECENT_VICTIMS; i++)
		matches += caller->recent_victims[i] == frame;
	for (uint32 i = 1; matches > 0 && i <= Min(count, caller->nvictims); i++)
		if (caller->recent_victims[(caller->nvictims - i) % CALLER_RECENT_VICTIMS] == frame)
			return true;
	return false;
}

/* To join the runners-up.  Filling every vacancy would mostly add frames that the next displace. */
static inline Rank
rank_to_beat(const PolicyCaller *caller)
{
	return caller->nrunners_up < CALLER_RUNNERS_UP / 2 ? NO_RANK : caller->runners_up[0];
}

/* They are sorted, with the next victim last.  A frame's new rank replaces its old one. */
static void
add_runner_up(PolicyCaller *caller, Rank rank)
{
	Rank *ranks = caller->runners_up;
	uint32 count = caller->nrunners_up;
	uint32 hole = count < CALLER_RUNNERS_UP ? count : 0;

	for (uint32 i = 0; i < count; i++)
		if ((Frame) ranks[i] == (Frame) rank)
			hole = i;
	if (hole == count)
		caller->nrunners_up = ++count;

	for (; hole > 0 && ranks[hole - 1] < rank; hole--)
		ranks[hole] = ranks[hole - 1];
	for (; hole + 1 < count && ranks[hole + 1] > rank; hole++)
		ranks[hole] = ranks[hole + 1];
	ranks[hole] = rank;
}

/* Returns the best runner-up that has not been used, replaced or offered since it was rated. */
static Rank
best_runner_up(const Adaptive *adaptive, PolicyCaller *caller, Rating rating)
{
	for (; caller->nrunners_up > 0; caller->nrunners_up--)
	{
		Rank rank = caller->runners_up[caller->nrunners_up - 1];
		Frame frame = (Frame) rank;
		Usage usage;

		if (frame >= adaptive->base.nframes)
			continue;
		usage = usage_load(&adaptive->usages[frame]);
		if (usage.present && rank_of(rating, frame, usage) <= rank &&
			!policy_is_offered(&adaptive->base, frame))
			return rank;
	}
	return NO_RANK;
}

static pg_attribute_always_inline uint32
next_run(Adaptive *adaptive, PolicyCaller *caller)
{
	Stride stride = adaptive->frame_stride;
	uint32 run;

	if (caller->runs_left == 0 || caller->next_run >= stride.runs)
	{
		uint64 swept = relaxed_fetch_add(&adaptive->swept, RUNS_PER_STRETCH);

		caller->next_run = (uint32) (swept % stride.runs * stride.step % stride.runs);
		caller->runs_left = RUNS_PER_STRETCH;
	}
	run = caller->next_run;
	caller->next_run = stride_next(stride, run);
	caller->runs_left--;
	return run;
}

/*
 * Returns a bit for each frame that may score 'limit' or less, and counts those that have a page.
 * This is much of a miss's time, so the first loop is one that compilers turn into vector code.
 * Its words are not read whole, but a contender's is read again.
 */
static pg_attribute_always_inline uint32
find_contenders(const Usage *usages, Rating rating, int limit, uint32 *rated)
{
	const uint16 *scores = &rating.groups->scores[0][0];
	uint32 cells[RUN_LENGTH];
	int limits[RUN_LENGTH];
	uint32 present = 0;
	uint32 contenders = 0;

	for (int i = 0; i < RUN_LENGTH; i++)
	{
		uint64 word = usages[i].word;
		int age = age_of_stamp(USAGE_FIELD(word, stamp), rating.now);

		cells[i] = USAGE_FIELD(word, group) * (uint32) (sizeof(Group) / sizeof(uint16)) +
				   band_of(age) * CLASSES + USAGE_FIELD(word, access_class);

		/* A scanned page does not go by its cell, and an empty frame is under no limit. */
		limits[i] = limit - (int) USAGE_FIELD(word, dirty) * DIRTY_BONUS +
					((int) USAGE_FIELD(word, scanned) << 17);
		limits[i] |= (int) USAGE_FIELD(word, present) - 1;
		present += USAGE_FIELD(word, present);
	}
#pragma GCC unroll 8
	for (int i = RUN_LENGTH - 1; i >= 0; i--)
		contenders = 2 * contenders + (relaxed_load(&scores[cells[i]]) <= limits[i]);
	*rated += present;
	return contenders;
}

/* Adds to the runners-up.  Returns a frame that it passed over as a recent victim, if any. */
WITH_WIDE_VECTORS static Frame
sweep(Adaptive *adaptive, PolicyCaller *caller, Rating rating)
{
	uint32 max_runs = Min(adaptive->frame_stride.runs, POLICY_MAX_STEPS);
	uint32 rated = 0;
	Frame last_resort = NO_FRAME;

	for (uint32 runs = 0; runs < max_runs; runs++)
	{
		Frame first = next_run(adaptive, caller) * RUN_LENGTH;
		uint32 contenders = find_contenders(&adaptive->usages[first], rating,
											(int) (rank_to_beat(caller) >> 48), &rated);

		for (; contenders != 0; contenders &= contenders - 1)
		{
			Frame frame = first + __builtin_ctz(contenders);
			Usage usage = usage_load(&adaptive->usages[frame]);
			Rank rank;

			if (!usage.present || policy_is_offered(&adaptive->base, frame) ||
				(rank = rank_of(rating, frame, usage)) >= rank_to_beat(caller))
				continue;
			if (is_recent_victim(adaptive, caller, frame))
				last_resort = frame;
			else
				add_runner_up(caller, rank);
		}
		if (caller->nrunners_up > 0 && (rated >= FRAMES_PER_SEARCH || runs >= SPARSE_POOL_RUNS))
			break;
	}
	return last_resort;
}

/* In a large pool each of these is a trip to memory, which can overlap the read of the page. */
static void
prefetch_ahead(const Adaptive *adaptive, const PolicyCaller *caller, Frame victim)
{
	uint32 run = caller->next_run;

	prefetch_for_write(
		adaptive_ghost_run(adaptive, page_hash(policy_page(&adaptive->base, victim))));
	for (int i = 0; i < FRAMES_PER_SEARCH / RUN_LENGTH; i++)
	{
		prefetch_for_read(&adaptive->usages[run * RUN_LENGTH]);
		prefetch_for_read(&adaptive->base.marks[run * RUN_LENGTH]);
		run = stride_next(adaptive->frame_stride, run);
	}
}

Frame
adaptive_find_victim(Adaptive *adaptive, PolicyCaller *caller)
{
	Rating rating = rating_of(adaptive);
	Frame victim = NO_FRAME;

	/* The first attempt fails if stale runners-up kept the fresh ones out. */
	for (int attempt = 0; attempt < 2 && victim == NO_FRAME; attempt++)
	{
		Frame last_resort = sweep(adaptive, caller, rating);

		if (caller->nrunners_up == 0)
			return last_resort;
		victim = (Frame) best_runner_up(adaptive, caller, rating);
	}
	if (victim != NO_FRAME)
	{
		caller->nrunners_up--;
		caller->recent_victims[caller->nvictims++ % CALLER_RECENT_VICTIMS] = victim;
		prefetch_ahead(adaptive, caller, victim);
	}
	return victim;
}

/* Looks for a victim as a miss would, but leaves it.  If there is none, no score is as high. */
Usage
adaptive_next_victim(Adaptive *adaptive, PolicyCaller *caller, uint32 *score)
{
	Rating rating = rating_of(adaptive);
	Rank rank;

	sweep(adaptive, caller, rating);
	rank = best_runner_up(adaptive, caller, rating);
	*score = (uint32) (rank >> 48);
	return rank == NO_RANK ? (Usage){0} : usage_load(&adaptive->usages[(Frame) rank]);
}

/* About what a page must score to stay, as far as this process knows.  0 if it does not. */
uint32
adaptive_marginal_score(const PolicyCaller *caller)
{
	return caller->nrunners_up > 0 ? (uint32) (caller->runners_up[0] >> 48) : 0;
}
