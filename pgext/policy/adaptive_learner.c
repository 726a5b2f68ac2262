/*
 * adaptive_learner.c
 *	  Learning, in slices of some microseconds, by whoever next wants a victim.
 *
 * A rate of reuse is reuses over exposure: the time that pages spent waiting.
 * Exposure comes from a rolling census of frames and ghosts.  So pages that never
 * return weigh in at once, and a page that is dropped or forgotten needs no
 * bookkeeping.
 */
#include "c.h"

#include "policy/adaptive.h"

/* There is a slice every tick, unless the pool is so small that it would cost too much. */
#define MIN_MISSES_PER_SLICE 32

/* A fit is the dearest part of a slice.  At first every slice has one, to learn fast. */
#define MISSES_PER_FIT 256
#define MIN_FITS_PER_TURNOVER 16
#define MAX_ROUNDS_PER_TURNOVER 16
#define EAGER_SLICES 256

/* The census visits a run of frames and one of ghosts for so many misses, up to a limit. */
#define MISSES_PER_CENSUS_RUN 4
#define MAX_CENSUS_RUNS 64

#define SLICES_PER_FADE 1024

/* Hits go unrecorded for at most this share of the time that a marginal page waits for a hit. */
#define QUIET_SHARE (1.0 / 16)
#define QUIET_GAIN_PER_TICK (1.0F / 8)
#define MAX_QUIET_TICKS (TICKS_PER_TURNOVER / 4.0F)

#define MARGINAL_MEMORY_TICKS 32

/* The frequency, in uses, at which a marginal page should settle. */
#define MARGINAL_USES 16
#define MIN_FREQUENCY_MEMORY TICKS_PER_TURNOVER

/* Returns the exposure that it has added. */
static float
take_census(Adaptive *adaptive, const Usage *usages, Stride stride, uint32 *position, uint32 runs,
			uint32 ticks)
{
	uint32 now = relaxed_load(&adaptive->now);
	uint32 run = *position;
	float weight;
	float total = 0;

	runs = Min(runs, stride.runs);
	weight = (float) ticks * (float) stride.runs / (float) (runs * adaptive_thinning(adaptive));
	for (uint32 i = 0; i < runs; i++, run = stride_next(stride, run))
		prefetch_for_read(&usages[(size_t) run * RUN_LENGTH]);

	for (; runs > 0; runs--, *position = stride_next(stride, *position))
		for (int i = 0; i < RUN_LENGTH; i++)
		{
			Usage usage = usage_load(&usages[(size_t) *position * RUN_LENGTH + i]);
			int band = band_of(usage_age(usage, now));

			if (!usage.present || usage.frequency == 0)
				continue;
			adaptive->groups[usage.group].exposure[band][usage.access_class] += weight;
			adaptive->learner.caution.pages_by_age[band] += weight;
			total += weight;
		}
	return total;
}

static void
vote_for_frame(Adaptive *adaptive, Frame frame)
{
	PageId page = policy_page(&adaptive->base, frame);
	Usage usage = usage_load(&adaptive->usages[frame]);

	if (page != NO_PAGE && (usage.frequency > 0 || usage.group != POOLED_GROUP))
		adaptive_vote(adaptive, page_file(page));
}

/* A file matters if it is read much, or if it fills much of the pool. */
static void
cast_votes(Adaptive *adaptive, PolicyCaller *caller)
{
	uint32 latest = relaxed_load(&adaptive->latest);

	if (latest > 0)
		vote_for_frame(adaptive, latest - 1);
	vote_for_frame(adaptive, scale_to(pg_prng_uint32(&caller->random), adaptive->base.nframes));
	if (adaptive->learner.slices % SLICES_PER_FADE == 0)
		adaptive_fade_votes(adaptive);
}

/* Groups take turns.  Each round starts with the baseline, from the sums of the last. */
static void
fit_next_group(Adaptive *adaptive)
{
	Learner *learner = &adaptive->learner;
	uint32 group = learner->next_group;

	if (group == POOLED_GROUP)
	{
		adaptive_fit_baseline(learner->baseline);
		learner->groups_in_use = 1;
		for (uint32 i = 0; i < adaptive->ngroups; i++)
			learner->groups_in_use += relaxed_load(&adaptive->owners[i]) != 0;
	}
	adaptive_fit_group(&adaptive->groups[group], learner->baseline, relaxed_load(&adaptive->now));
	do
		group = (group + 1) % adaptive->ngroups;
	while (group != POOLED_GROUP && relaxed_load(&adaptive->owners[group]) == 0);
	learner->next_group = group;
}

/*
 * Ignoring a hot page's hits saves writes, but hides for as long that it has gone
 * cold.  That matters when even the victims are valuable, so all hits then count.
 */
static void
adjust_quiet_limit(Adaptive *adaptive, const PolicyCaller *caller, uint32 ticks)
{
	Learner *learner = &adaptive->learner;
	double marginal = adaptive_hits_per_turnover(adaptive_marginal_score(caller));

	learner->quiet_limit += (float) ticks * QUIET_GAIN_PER_TICK;
	learner->quiet_limit = Min(learner->quiet_limit, MAX_QUIET_TICKS);

	/* While pages go in LRU's order, their ages must be about right. */
	if (adaptive_marginal_score(caller) >= SPARED_SCORE && learner->caution.window > 0)
		learner->quiet_limit =
			Min(learner->quiet_limit, (float) relaxed_load(&adaptive->lru_age) / 4);
	else if (learner->quiet_limit * marginal > QUIET_SHARE * TICKS_PER_TURNOVER)
		learner->quiet_limit = (float) (QUIET_SHARE * TICKS_PER_TURNOVER / marginal);
	relaxed_store(&adaptive->quiet_limit, (uint32) learner->quiet_limit);
}

/*
 * Frequencies must tell apart the pages at the edge of eviction.  If even those are
 * used often, a long memory would in time lift every page to the top level.
 */
static void
adjust_frequency_memory(Adaptive *adaptive, const PolicyCaller *caller, uint32 ticks)
{
	Learner *learner = &adaptive->learner;
	float score = (float) adaptive_marginal_score(caller);
	double memory;

	if (score == 0 || score >= SPARED_SCORE || is_bulk(latest_admission(adaptive)))
		return;
	if (learner->marginal_score == 0)
		learner->marginal_score = score;
	learner->marginal_score +=
		(score - learner->marginal_score) * Min(1, (float) ticks / MARGINAL_MEMORY_TICKS);
	learner->baseline->marginal_hits =
		(float) adaptive_hits_per_turnover((uint32) learner->marginal_score);
	memory = MARGINAL_USES * TICKS_PER_TURNOVER / learner->baseline->marginal_hits;
	relaxed_store(&adaptive->frequency_memory,
				  (uint32) Max(MIN_FREQUENCY_MEMORY, Min(memory, MAX_FREQUENCY_MEMORY)));
}

static void
learn_slice(Adaptive *adaptive, PolicyCaller *caller, uint32 capacity, uint32 ticks)
{
	Learner *learner = &adaptive->learner;
	uint32 misses = (uint32) ((uint64) ticks * capacity / TICKS_PER_TURNOVER);
	uint32 runs = Min(misses / MISSES_PER_CENSUS_RUN, MAX_CENSUS_RUNS);
	uint32 enough_fits =
		Max(MIN_FITS_PER_TURNOVER, MAX_ROUNDS_PER_TURNOVER * learner->groups_in_use);
	uint32 fit_period = Min(Max(MISSES_PER_FIT / misses, TICKS_PER_TURNOVER / enough_fits / ticks),
							TICKS_PER_TURNOVER / MIN_FITS_PER_TURNOVER / ticks);

	learner->caution.cached_pages += take_census(adaptive, adaptive->usages, adaptive->frame_stride,
												 &learner->frame_run, runs, ticks);
	take_census(adaptive, (const Usage *) adaptive->ghosts, adaptive->ghost_stride,
				&learner->ghost_run, runs, ticks);
	if (learner->slices < EAGER_SLICES || learner->slices % Max(fit_period, 1) == 0)
		fit_next_group(adaptive);

	/* Scanned files may have had groups before there was a score to give them. */
	while (learner->slices == 0 && learner->next_group != POOLED_GROUP)
		fit_next_group(adaptive);
	adaptive_rate_scans(adaptive);
	adaptive_weigh_evidence(adaptive, ticks);
	learner->slices++;
	cast_votes(adaptive, caller);
	adjust_quiet_limit(adaptive, caller, ticks);
	adjust_frequency_memory(adaptive, caller, ticks);
}

/* In ticks.  A value far below zero would mean that the clock has lapped the learner. */
static int32
arrears_of(const Adaptive *adaptive)
{
	return (int32) (relaxed_load(&adaptive->now) - relaxed_load(&adaptive->learned_until));
}

static bool
is_due(int32 arrears)
{
	return arrears >= 0 || arrears < -MIN_MISSES_PER_SLICE * TICKS_PER_TURNOVER;
}

/* Returns false if another process is the learner. */
bool
adaptive_become_learner(Adaptive *adaptive)
{
	return !relaxed_load(&adaptive->learning) &&
		   !__atomic_exchange_n(&adaptive->learning, true, __ATOMIC_ACQUIRE);
}

void
adaptive_stop_learning(Adaptive *adaptive)
{
	__atomic_store_n(&adaptive->learning, false, __ATOMIC_RELEASE);
}

/*
 * Does one slice if one is due.  Nobody waits for the learner: while it is off
 * the CPU, the others evict by the scores as they stand.
 */
void
adaptive_learn(Adaptive *adaptive, PolicyCaller *caller)
{
	int32 arrears;

	if (likely(!is_due(arrears_of(adaptive))) || !adaptive_become_learner(adaptive))
		return;

	arrears = arrears_of(adaptive);
	if (is_due(arrears))
	{
		uint32 capacity = policy_capacity(&adaptive->base);
		uint32 ticks = 1 + (MIN_MISSES_PER_SLICE * TICKS_PER_TURNOVER - 1) / capacity;
		uint32 owed = relaxed_load(&adaptive->learned_until) == 0 ? 0 : MAX_ARREARS_TICKS;
		uint32 skipped = (uint32) arrears - Min((uint32) arrears, owed);

		relaxed_fetch_add(&adaptive->learned_until, skipped + ticks);
		learn_slice(adaptive, caller, capacity, ticks);
	}
	adaptive_stop_learning(adaptive);
}
