/*
 * adaptive.h
 *	  What the files of the adaptive policy share.  See docs/adaptive.md.
 *
 * Nothing here is guarded by a lock.  Fields marked "learner" belong to the one
 * process that has set 'learning'; all others that change are accessed whole.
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

/* Far above any other, yet a finite float. */
#define SPARED_SCORE 0xC000

#define NO_FORECAST (-1.0F)

/* What has been learned of the pages of one file, or of all the minor files together. */
typedef struct Group
{
	uint16 scores[BANDS][HABITS];
	uint32 reuses[BANDS][HABITS];
	float exposure[BANDS][HABITS]; /* learner: ticks that pages spent waiting there */
	uint32 fitted_at;              /* learner */
	float reuse_probability;
} Group;

/* Learner: how habit and age bear on reuse in all groups together. */
typedef struct Baseline
{
	float rate[BANDS][HABITS];
	float reuses[BANDS][HABITS]; /* these two are summed over a round of the groups */
	float exposure[BANDS][HABITS];
} Baseline;

typedef struct Challenger
{
	uint32 file;
	uint32 votes;
} Challenger;

/* An order that visits every run once, with neighbours in time far apart in memory. */
typedef struct Tour
{
	uint32 runs;
	uint32 step;
} Tour;

typedef struct Learner
{
	uint32 slices;
	uint32 frame_run; /* where the census stands */
	uint32 ghost_run;
	uint32 next_group;
	float patience;
	float marginal_score; /* averaged over about a turnover */
	Baseline *baseline;
	uint32 *votes; /* by group */
	Challenger *challengers;
} Learner;

typedef struct Adaptive
{
	Policy base;
	char padding1[PG_CACHE_LINE_SIZE];

	/* Everyone reads these, and the first four change once a tick. */
	uint32 now;
	uint32 learned_until;    /* 0 until a victim is first wanted */
	uint32 patience;         /* see quiet_ticks() */
	uint32 frequency_memory; /* left alone for so many ticks, a page's frequency halves */
	Usage *usages;           /* by frame, in whole runs */
	UsageRun *ghosts;
	Group *groups;
	uint32 *owners; /* the file of each group, or 0 */
	uint32 ngroups;
	Tour frame_tour;
	Tour ghost_tour;
	char padding2[PG_CACHE_LINE_SIZE];

	/* One miss in many writes these. */
	uint64 progress; /* the clock, with fractions of a tick */
	uint64 swept;    /* runs handed out to those in search of victims */
	uint32 latest;   /* 1 + the frame whose admission last moved the clock */
	bool learning;
	char padding3[PG_CACHE_LINE_SIZE];

	Learner learner;
} Adaptive;

/* adaptive_ghosts.c */
extern void adaptive_ghost_add(Adaptive *adaptive, PageId page, Usage usage);
extern Usage adaptive_ghost_take(Adaptive *adaptive, PageId page);

/* adaptive_groups.c */
extern void adaptive_groups_setup(Adaptive *adaptive, Arena *arena);
extern uint32 adaptive_group_of(const Adaptive *adaptive, uint32 file);
extern void adaptive_vote(Adaptive *adaptive, uint32 file);
extern void adaptive_fade_votes(Adaptive *adaptive);

/* adaptive_learner.c */
extern void adaptive_learn(Adaptive *adaptive, PolicyCaller *caller);

/* adaptive_model.c */
extern void adaptive_fit_baseline(Baseline *baseline);
extern void adaptive_fit_group(Group *group, Baseline *baseline, uint32 now);
extern double adaptive_hits_per_turnover(uint32 score);

/* adaptive_victims.c */
extern uint64 adaptive_state(const Policy *policy, Frame frame);
extern uint32 adaptive_worth(const Policy *policy, uint64 state);
extern Frame adaptive_find_victim(Adaptive *adaptive, PolicyCaller *caller);
extern uint32 adaptive_marginal_score(const PolicyCaller *caller);

static inline uint32
tour_next(Tour tour, uint32 run)
{
	run += tour.step;
	return run >= tour.runs ? run - tour.runs : run;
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

static inline UsageRun *
adaptive_ghost_run(const Adaptive *adaptive, uint64 hash)
{
	return &adaptive->ghosts[scale_to((uint32) (hash >> 32), adaptive->ghost_tour.runs)];
}

static inline uint32
adaptive_score(const Group *groups, Usage usage, int age)
{
	if (unlikely(usage.frequency == 0))
		return 0;
	return relaxed_load(&groups[usage.group].scores[band_of(age)][usage.habit]);
}

#endif /* BPREPLACE_ADAPTIVE_H */
