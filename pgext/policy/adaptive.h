/*
 * adaptive.h
 *	  What the files of the adaptive policy share.  See docs/adaptive.md.
 *
 * Nothing here is guarded by a lock.  Fields marked "learner" belong to the one
 * process that has set 'learning', which is taken with acquire and cleared with
 * release.  All others that change are accessed whole and unordered: any mixture
 * of old and new scores is valid, and a race loses a count or gives a page a wrong
 * past.  A frame's usage is stored with release on admission, as is 'latest' after
 * it, and removal has a release fence, all for adaptive_check() alone.
 */
#ifndef BPREPLACE_ADAPTIVE_H
#define BPREPLACE_ADAPTIVE_H

#include "policy/adaptive_usage.h"
#include "policy/policy.h"

/* Files without a group of their own share this one. */
#define POOLED_GROUP 0

#define CHALLENGERS 256

/* Reuses are counted in fixed point, so that they can decay. */
#define ONE_REUSE 256

/* A learner that falls further behind skips the rest, and reuses meanwhile go uncounted. */
#define MAX_ARREARS_TICKS (TICKS_PER_TURNOVER / 4)

#define MAX_FREQUENCY_MEMORY (48 * TICKS_PER_TURNOVER)

/* Scores are logarithms of hits per tick in the pool. */
#define SCORE_PER_DOUBLING 256

/* A float's exponent and leading bits are a close enough logarithm. */
#define SCORE_SHIFT 15

/* Far above any other, yet a finite float. */
#define SPARED_SCORE 0xC000

/* Several times the slots of a scan's or VACUUM's ring, and of COPY's. */
#define READ_RING_MISSES 1024
#define WRITE_RING_MISSES 8192

/*
 * A page that is read in bulk moves the clock by a fraction of what another does, so that a
 * dump does not make the pool look unused.  Half a pool of them takes BULK_FRESH_TICKS.
 */
#define BULK_PER_MISS 32
#define BULK_FRESH_TICKS (TICKS_PER_TURNOVER / BULK_PER_MISS / 2)

#define PROGRESS_PER_TICK (UINT64CONST(1) << 24)

/* Ticks of ordinary misses before the scores choose victims, and before they price them. */
#define EXPERIENCE_TO_EVICT (TICKS_PER_TURNOVER * 11 / 8)
#define MAX_EXPERIENCE (TICKS_PER_TURNOVER * 2)

#define NO_FORECAST (-1.0F)

/* GCC also compiles such a function for AVX2, and the C library picks one as it is loaded. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define WITH_WIDE_VECTORS __attribute__((target_clones("avx2", "default")))
#else
#define WITH_WIDE_VECTORS
#endif

/* What has been learned of the pages of one file, or of all the minor files together. */
typedef struct Group
{
	uint16 scores[BANDS][CLASSES];
	uint32 reuses[BANDS][CLASSES];
	float exposure[BANDS][CLASSES]; /* learner: ticks that pages spent waiting there */
	uint32 fitted_at;               /* learner */
	float reuse_probability;

	/* Of a file that rings read repeatedly: see adaptive_scans.c. */
	uint32 scan_score;  /* 0 for any other */
	uint32 scan_period; /* learner, in ticks */
	uint32 scanned_at;  /* learner */
	int64 scan_credit;
} Group;

/* Learner: how class and age bear on reuse in all groups together. */
typedef struct Baseline
{
	float rate[BANDS][CLASSES];
	float reuses[BANDS][CLASSES]; /* these two are summed over a round of the groups */
	float exposure[BANDS][CLASSES];
	float marginal_hits; /* per turnover, of a page that is about to be evicted */
} Baseline;

typedef struct Challenger
{
	uint32 file;
	uint32 votes;
} Challenger;

/* An order that visits every run once, with neighbours in time far apart in memory. */
typedef struct Stride
{
	uint32 runs;
	uint32 step;
} Stride;

typedef struct ScanSample
{
	PageId page;
	uint32 visited_at;
	uint32 period; /* a running mean, in ticks */
} ScanSample;

/* See adaptive_caution.c. */
typedef struct Caution
{
	float pages_by_age[BANDS]; /* and ghosts, by a census that fades fast */
	float cached_pages;        /* by the same census */
	float usual_gains;         /* per tick */
	float loop_share;          /* of the recent misses */
	float experience;          /* ticks of ordinary misses, up to MAX_EXPERIENCE */
	float doubt;
	float window; /* ticks since there was none */
} Caution;

typedef struct Learner
{
	uint32 slices;
	uint32 frame_run; /* where the census stands */
	uint32 ghost_run;
	uint32 next_group;
	uint32 groups_in_use; /* when this round of fits began */
	float quiet_limit;
	float marginal_score; /* a running mean */
	Caution caution;
	Baseline *baseline;
	uint32 *votes; /* by group */
	Challenger *challengers;
	ScanSample *scan_samples;
	uint32 nscan_samples;
} Learner;

typedef struct Adaptive
{
	Policy base;
	char padding1[PG_CACHE_LINE_SIZE];

	/* Everyone reads these, and those that change do so about once a tick. */
	uint32 now;
	uint32 learned_until;    /* 0 until a victim is first wanted */
	uint32 quiet_limit;      /* see quiet_ticks() */
	uint32 frequency_memory; /* left alone for so many ticks, a page's frequency halves */
	uint32 lru_age;          /* at which LRU would evict a page */
	uint32 window;           /* ticks for which the scores have been in doubt */
	uint32 spared_window;    /* the same, but 0 while pages come in bulk */
	uint32 experience;       /* the learner's, rounded down */
	bool in_flood;           /* the latest admission was READ_IN_FLOOD; for the clock only */
	Usage *usages;           /* by frame, in whole runs */
	UsageRun *ghosts;
	Group *groups;
	uint32 *owners; /* the file of each group, or 0 */
	uint32 ngroups;
	Stride frame_stride;
	Stride ghost_stride;
	char padding2[PG_CACHE_LINE_SIZE];

	/* One miss in many writes these. */
	uint64 progress;          /* the clock, with fractions of a tick */
	uint64 hand;              /* of the clock */
	uint64 swept;             /* runs handed out to those in search of victims */
	uint32 latest;            /* 1 + the frame whose admission last moved the clock */
	uint64 ordinary_progress; /* these three since the last slice; this one leaves out bulk */
	uint32 gains;             /* hits that LRU would have missed */
	uint32 losses;            /* misses that it would have hit */
	bool learning;
	char padding3[PG_CACHE_LINE_SIZE];

	Learner learner;
} Adaptive;

/* adaptive_caution.c */
extern void adaptive_weigh_evidence(Adaptive *adaptive, uint32 ticks);

/* adaptive_clock.c */
extern void adaptive_clock_admit(Adaptive *adaptive, Frame frame, const Admission *admission);
extern void adaptive_clock_ring_hit(Adaptive *adaptive, Frame frame);
extern int adaptive_clock_usage(const Adaptive *adaptive, Frame frame);
extern Frame adaptive_clock_victim(Adaptive *adaptive);

/* adaptive_ghosts.c */
extern void adaptive_ghost_add(Adaptive *adaptive, PageId page, Usage usage);
extern Usage adaptive_ghost_take(Adaptive *adaptive, PageId page);

/* adaptive_groups.c */
extern void adaptive_groups_setup(Adaptive *adaptive, Arena *arena);
extern uint32 adaptive_group_of(const Adaptive *adaptive, uint32 file);
extern void adaptive_vote(Adaptive *adaptive, uint32 file);
extern void adaptive_fade_votes(Adaptive *adaptive);

/* adaptive_learner.c */
extern bool adaptive_become_learner(Adaptive *adaptive);
extern void adaptive_stop_learning(Adaptive *adaptive);
extern void adaptive_learn(Adaptive *adaptive, PolicyCaller *caller);

/* adaptive_model.c */
extern void adaptive_fit_baseline(Baseline *baseline);
extern void adaptive_fit_group(Group *group, Baseline *baseline, uint32 now);
extern double adaptive_hits_per_turnover(uint32 score);

/* adaptive_scans.c */
extern void adaptive_scans_setup(Adaptive *adaptive, Arena *arena);
extern void adaptive_rate_scans(Adaptive *adaptive);
extern void adaptive_scan(Policy *policy, Frame frame, bool was_cached);
extern double adaptive_scan_rate(const Policy *policy, Frame frame);
extern bool adaptive_keep(Policy *policy, Frame frame, PolicyCaller *caller);

/* adaptive_victims.c */
extern uint64 adaptive_state(const Policy *policy, Frame frame);
extern uint32 adaptive_worth(const Policy *policy, uint64 state);
extern Frame adaptive_find_victim(Adaptive *adaptive, PolicyCaller *caller);
extern Usage adaptive_next_victim(Adaptive *adaptive, PolicyCaller *caller, uint32 *score);
extern uint32 adaptive_marginal_score(const PolicyCaller *caller);

static inline uint32
stride_next(Stride stride, uint32 run)
{
	run += stride.step;
	return run >= stride.runs ? run - stride.runs : run;
}

/* The capacity in units of 'frames', rounded down to a power of two, and at least 1. */
static inline uint32
capacity_in(const Adaptive *adaptive, uint32 frames)
{
	return (uint32) 1 << (31 - __builtin_clz(policy_capacity(&adaptive->base) / frames | 1));
}

/* A large pool counts one reuse in this many: it learns as fast, and shares fewer writes. */
static inline uint32
adaptive_thinning(const Adaptive *adaptive)
{
	return capacity_in(adaptive, 32768);
}

/* The learner lets it stand for all the admissions of a slice. */
static inline Usage
latest_admission(const Adaptive *adaptive)
{
	uint32 latest = relaxed_load(&adaptive->latest);

	return latest > 0 ? usage_load(&adaptive->usages[latest - 1]) : (Usage){0};
}

/* Of a warm page. */
static inline int
warm_uses(const Admission *admission)
{
	return admission->uses > 0 ? admission->uses : 3;
}

static inline bool
evicts_by_clock(const Adaptive *adaptive)
{
	return relaxed_load(&adaptive->experience) < EXPERIENCE_TO_EVICT;
}

/* Not while pages come in bulk, since LRU would then only flush the pool. */
static inline void
spare_window(Adaptive *adaptive, bool spared)
{
	uint32 ticks = spared ? relaxed_load(&adaptive->window) : 0;

	if (relaxed_load(&adaptive->spared_window) != ticks)
		relaxed_store(&adaptive->spared_window, ticks);
}

static inline UsageRun *
adaptive_ghost_run(const Adaptive *adaptive, uint64 hash)
{
	return &adaptive->ghosts[scale_to((uint32) (hash >> 32), adaptive->ghost_stride.runs)];
}

static inline uint32
adaptive_score_of_rate(float hits_per_tick)
{
	return (FloatBits){.value = hits_per_tick}.bits >> SCORE_SHIFT;
}

static inline uint32
adaptive_score(const Group *groups, Usage usage, int age)
{
	const Group *group = &groups[usage.group];
	uint32 score = relaxed_load(&group->scores[band_of(age)][usage.access_class]);
	uint32 scan_score;

	if (likely(!usage.scanned))
		return score;
	scan_score = relaxed_load(&group->scan_score);
	return usage.frequency == 0 ? scan_score : Max(score, scan_score);
}

/*
 * Nobody says when a ring is given up, so it is taken to hold its pages until others have
 * missed several times as often as it has slots.  Core gives it an eighth of the pool at most.
 */
static inline bool
may_be_in_ring(const Adaptive *adaptive, Usage usage, uint32 now)
{
	uint64 age = Max(usage_age(usage, now), 0);
	bool loaded = usage.frequency > 0;

	if (!usage.scanned || !is_bulk(usage) || age >= TICKS_PER_TURNOVER / (loaded ? 4 : 8))
		return false;
	return age <= 2 ||
		   age * policy_capacity(&adaptive->base) <=
			   (uint64) TICKS_PER_TURNOVER * (loaded ? WRITE_RING_MISSES : READ_RING_MISSES);
}

#endif /* BPREPLACE_ADAPTIVE_H */
