/*
 * light_worth.c
 *	  The rule for policies that can say what any page is worth: adaptive and LRU-K.
 *
 * The hot set and the overflow each shed their least valuable members.  In place of
 * the paper's scan of the pool, a hand rates a few members for each that must go.
 *
 * These policies count time in misses.  While the pool has next to none, they learn
 * nothing and all pages look alike, so the hot set is then kept as by CLOCK.
 *
 * In a large pool only some runs of frames are followed, which are a fair sample as pages go
 * to whatever frame is next.  The hot set and the overflow are smaller in proportion.
 *
 * Nothing takes a lock.  A member comes and goes by one atomic operation, whose
 * winner changes the count.  A large pool is cut into shards that each keep their
 * share of the members, so that processes seldom write the same count.
 */
#include "c.h"

#include "port/pg_bitutils.h"

#include "model/light_overflow.h"
#include "model/light_rule.h"

#define STAMP_HOT FIRST_STAMP
#define STAMP_PASSED (STAMP_HOT + 1) /* hot too, but unused since CLOCK's hand came by */

/* The policy's judgement is trusted for this many victims for each of its own. */
#define TRUST_PER_EVICTION 4

#define MIN_FOLLOWED_FRAMES 512
#define MAX_WEIGHT 16

#define FRAMES_PER_SHARD 4096
#define MAX_SHARDS 256

/* Frames are rated in runs of neighbours, and the overflow a set at a time. */
#define RUN_LENGTH 8

/* Members leave in batches, which finds better victims for the same work. */
#define MAX_BATCH 16
#define MEMBERS_PER_BATCHED 64
#define RATED_PER_HOT_VICTIM 5
#define RATED_PER_OVERFLOW_VICTIM 3
#define MIN_RATED 32
#define MAX_RUNS 256

/* With sets this empty on average, few are ever full. */
#define MEMBERS_PER_SET 2

/* A prime above any number of runs, so that its multiples visit them all. */
#define STRIDE UINT64CONST(2654435761)

typedef union Shard
{
	struct
	{
		int32 members; /* relaxed, like the rest; readers allow for any value */
		uint32 hand;
		int32 trust; /* of the hot set; a lost update does no harm */
	};
	char padded[PG_CACHE_LINE_SIZE];
} Shard;

/* The hot set or the overflow.  Runs are dealt out to the shards in turn. */
typedef struct Members
{
	Shard *shards;
	uint32 shard_mask;
	uint32 nruns;
	int32 limit; /* of a shard, which then sheds a batch */
	int batch;
} Members;

typedef struct ByWorth
{
	Light base;
	Members members[LIGHT_SIDES];
	Overflow overflow;
} ByWorth;

typedef struct Candidate
{
	uint32 worth;
	uint32 run;
	int place;
} Candidate;

/* The least valuable so far, cheapest first. */
typedef struct Shortlist
{
	int length;
	int room;
	int rated;
	Candidate candidates[MAX_BATCH];
} Shortlist;

typedef void (*Rater)(const ByWorth *rule, uint32 run, Shortlist *list);

static void
members_setup(Members *members, Arena *arena, uint32 size, uint32 nruns)
{
	uint32 nshards = 1;

	while (nshards < MAX_SHARDS && size / (nshards * 2) >= FRAMES_PER_SHARD)
		nshards *= 2;
	members->shards = arena_array(arena, Shard, nshards);
	members->shard_mask = nshards - 1;
	members->nruns = nruns;
	members->batch = (int) Max(1, Min(MAX_BATCH, size / MEMBERS_PER_BATCHED));
	members->limit = (int32) (size / nshards) + members->batch / 2;
}

static bool
worth_setup(Light *light, Arena *arena)
{
	ByWorth *rule = (ByWorth *) light;
	uint32 overflowing;
	uint32 stride;

	while (light->weight < MAX_WEIGHT && light->frames / (2 * light->weight) >= MIN_FOLLOWED_FRAMES)
		light->weight *= 2;
	overflowing = light_overflow_size(light) / light->weight;
	stride = RUN_LENGTH * light->weight;

	overflow_setup(&rule->overflow, arena, overflowing / MEMBERS_PER_SET + 1);
	members_setup(&rule->members[SMALLER], arena, light->sizes[SMALLER] / light->weight,
				  (light->policy->nframes + stride - 1) / stride);
	members_setup(&rule->members[LARGER], arena, overflowing, rule->overflow.nsets);
	return true;
}

static inline Shard *
shard_of(const ByWorth *rule, LightSide side, uint32 run)
{
	return &rule->members[side].shards[run & rule->members[side].shard_mask];
}

static inline uint32
run_of_set(const ByWorth *rule, const OverflowSet *set)
{
	return (uint32) (set - rule->overflow.sets);
}

static inline bool
is_hot(const Light *light, Frame frame)
{
	return relaxed_load(&light->stamps[frame]) >= STAMP_HOT;
}

static inline void
consider(Shortlist *list, Candidate candidate)
{
	int hole;

	list->rated++;
	if (list->length < list->room)
		list->length++;
	else if (candidate.worth >= list->candidates[list->length - 1].worth)
		return;
	for (hole = list->length - 1; hole > 0 && list->candidates[hole - 1].worth > candidate.worth;
		 hole--)
		list->candidates[hole] = list->candidates[hole - 1];
	list->candidates[hole] = candidate;
}

/* Runs are numbered among those that are followed. */
static inline Frame
start_of_run(const ByWorth *rule, uint32 run)
{
	return run * RUN_LENGTH * rule->base.weight;
}

static inline Frame
end_of_run(const ByWorth *rule, uint32 run)
{
	return Min(start_of_run(rule, run) + RUN_LENGTH, rule->base.policy->nframes);
}

static inline uint32
run_of_frame(const ByWorth *rule, Frame frame)
{
	return frame / RUN_LENGTH / rule->base.weight;
}

static inline bool
is_in_sample(const ByWorth *rule, Frame frame)
{
	return (frame / RUN_LENGTH & (rule->base.weight - 1)) == 0;
}

static void
rate_frames(const ByWorth *rule, uint32 run, Shortlist *list)
{
	const Policy *policy = rule->base.policy;

	for (Frame frame = start_of_run(rule, run); frame < end_of_run(rule, run); frame++)
		if (is_hot(&rule->base, frame))
			consider(list,
					 (Candidate){policy->kind->worth(policy, policy->kind->state(policy, frame)),
								 run, (int) (frame % RUN_LENGTH)});
}

/* Lists the frames that were passed before, and marks the rest. */
static void
pass_frames(const ByWorth *rule, uint32 run, Shortlist *list)
{
	for (Frame frame = start_of_run(rule, run); frame < end_of_run(rule, run); frame++)
	{
		uint16 *stamp = &rule->base.stamps[frame];
		uint16 seen = relaxed_load(stamp);

		if (seen == STAMP_PASSED)
			consider(list, (Candidate){0, run, (int) (frame % RUN_LENGTH)});
		else if (seen == STAMP_HOT)
			relaxed_compare_exchange(stamp, &seen, STAMP_PASSED);
	}
}

static void
rate_set(const ByWorth *rule, uint32 run, Shortlist *list)
{
	const Policy *policy = rule->base.policy;
	const OverflowSet *set = &rule->overflow.sets[run];

	for (uint32 ways = overflow_used_ways(set); ways != 0; ways &= ways - 1)
	{
		int way = pg_rightmost_one_pos32(ways);
		uint32 worth = policy->kind->worth(policy, relaxed_load(&set->states[way]));

		consider(list, (Candidate){worth, run, way});
	}
}

/* Returns false if the member has left already. */
static bool
expel(ByWorth *rule, LightSide side, Candidate victim)
{
	uint16 *stamp;
	uint16 seen;

	if (side == LARGER)
		return overflow_free(&rule->overflow.sets[victim.run], victim.place);
	stamp = &rule->base.stamps[start_of_run(rule, victim.run) + victim.place];
	seen = relaxed_load(stamp);
	return seen >= STAMP_HOT && relaxed_compare_exchange(stamp, &seen, STAMP_FOLLOWED);
}

static inline uint32
next_run(uint32 run, uint32 step, uint32 nruns)
{
	return run + step < nruns ? run + step : run + step - nruns;
}

/* The hand jumps between runs, since neighbouring frames were often filled together. */
static pg_noinline void
shed_batch(ByWorth *rule, LightSide side, uint32 shard_number)
{
	const Members *members = &rule->members[side];
	Shard *shard = &members->shards[shard_number];
	uint32 nshards = members->shard_mask + 1;
	uint32 nruns = (members->nruns - shard_number + nshards - 1) / nshards;
	uint32 step = (uint32) (STRIDE % nruns);
	uint32 hand = relaxed_load(&shard->hand);
	int32 trust = relaxed_load(&shard->trust);
	bool by_clock = side == SMALLER && trust <= 0;
	int per_victim = side == SMALLER ? RATED_PER_HOT_VICTIM : RATED_PER_OVERFLOW_VICTIM;
	int wanted = by_clock ? members->batch : Max(MIN_RATED, members->batch * per_victim);
	uint32 max_runs = Min(by_clock ? 2 * nruns : nruns, MAX_RUNS);
	Rater rate = side == LARGER ? rate_set : by_clock ? pass_frames : rate_frames;
	Shortlist list = {.room = members->batch};
	int expelled = 0;

	for (uint32 i = 0, ahead = hand; side == LARGER && i < wanted / MEMBERS_PER_SET; i++)
	{
		ahead = next_run(ahead, step, nruns);
		prefetch_for_read(&rule->overflow.sets[ahead * nshards + shard_number]);
	}
	for (uint32 i = 0; i < max_runs && list.rated < wanted; i++)
	{
		hand = next_run(hand, step, nruns);
		rate(rule, hand * nshards + shard_number, &list);
	}
	relaxed_store(&shard->hand, hand);
	relaxed_store(&shard->trust, Max(trust - list.length, 0));

	for (int i = 0; i < list.length; i++)
		expelled += expel(rule, side, list.candidates[i]);
	relaxed_fetch_add(&shard->members, -expelled);
}

static inline void
count_member(ByWorth *rule, LightSide side, uint32 run, int change)
{
	const Members *members = &rule->members[side];

	if (relaxed_fetch_add(&shard_of(rule, side, run)->members, change) >= members->limit &&
		change > 0)
		shed_batch(rule, side, run & members->shard_mask);
}

/* Returns whether the frame was hot.  Outside the sample every page is, so its hits are ignored. */
static bool
set_stamp(ByWorth *rule, Frame frame, uint16 stamp)
{
	bool was_hot;

	if (!is_in_sample(rule, frame))
	{
		relaxed_store(&rule->base.stamps[frame], stamp);
		return true;
	}
	was_hot = relaxed_exchange(&rule->base.stamps[frame], stamp) >= STAMP_HOT;
	if (was_hot != (stamp >= STAMP_HOT))
		count_member(rule, SMALLER, run_of_frame(rule, frame), was_hot ? -1 : 1);
	return was_hot;
}

static LightMisses
worth_admit(Light *light, Frame frame, PageId page)
{
	ByWorth *rule = (ByWorth *) light;
	OverflowKey key = overflow_key(&rule->overflow, page);
	int way = overflow_find(key.set, key.tag);

	set_stamp(rule, frame, STAMP_HOT);
	if (way == NO_WAY)
		return MISSED_IN_BOTH;
	if (overflow_free(key.set, way))
		count_member(rule, LARGER, run_of_set(rule, key.set), -1);
	return MISSED_IN(SMALLER);
}

/* Under CLOCK, a page that joins the hot set must be used again before the hand comes. */
static LightMisses
worth_hit(Light *light, Frame frame)
{
	ByWorth *rule = (ByWorth *) light;
	const Shard *shard = shard_of(rule, SMALLER, run_of_frame(rule, frame));
	bool on_probation = !is_hot(light, frame) && relaxed_load(&shard->trust) <= 0;

	return set_stamp(rule, frame, on_probation ? STAMP_PASSED : STAMP_HOT) ? 0 : MISSED_IN(SMALLER);
}

static void
overflow_page(ByWorth *rule, PageId page, uint64 state)
{
	OverflowKey key = overflow_key(&rule->overflow, page);
	int way = overflow_find(key.set, NO_TAG);

	if (unlikely(way == NO_WAY))
	{
		Shortlist list = {.room = 1};

		rate_set(rule, run_of_set(rule, key.set), &list);
		way = list.candidates[0].place;
	}
	if (overflow_put(key, way, state))
		count_member(rule, LARGER, run_of_set(rule, key.set), 1);
}

static void
worth_remove(Light *light, Frame frame, Removal removal)
{
	ByWorth *rule = (ByWorth *) light;
	const Policy *policy = light->policy;
	int32 *trust;

	set_stamp(rule, frame, STAMP_UNFOLLOWED);
	if (removal != REMOVAL_EVICTED || !is_in_sample(rule, frame))
		return;
	trust = &shard_of(rule, SMALLER, run_of_frame(rule, frame))->trust;
	if (relaxed_load(trust) < rule->members[SMALLER].limit)
		relaxed_store(trust, relaxed_load(trust) + TRUST_PER_EVICTION);
	overflow_page(rule, policy_page(policy, frame), policy->kind->state(policy, frame));
}

static LightMisses
worth_lacks_cached(const Light *light, Frame frame)
{
	return is_hot(light, frame) ? 0 : MISSED_IN(SMALLER);
}

static LightMisses
worth_lacks_evicted(const Light *light, PageId page)
{
	OverflowKey key = overflow_key(&((const ByWorth *) light)->overflow, page);

	return overflow_find(key.set, key.tag) != NO_WAY ? MISSED_IN(SMALLER) : MISSED_IN_BOTH;
}

static void
worth_turn_away(Light *light, Frame frame)
{
	const Policy *policy = light->policy;
	PageId page = policy_page(policy, frame);

	/* A ring keeps to a few frames, so here the sample goes by block. */
	if (page_block(page) % light->weight == 0 &&
		(worth_lacks_evicted(light, page) & MISSED_IN(LARGER)))
		overflow_page((ByWorth *) light, page, policy->kind->state(policy, frame));
}

static const char *
worth_check(const Light *light)
{
	const ByWorth *rule = (const ByWorth *) light;

	for (LightSide side = SMALLER; side < LIGHT_SIDES; side++)
	{
		const Members *members = &rule->members[side];

		for (uint32 shard = 0; shard <= members->shard_mask; shard++)
		{
			Shortlist list = {.room = 1};

			for (uint32 run = shard; run < members->nruns; run += members->shard_mask + 1)
				(side == SMALLER ? rate_frames : rate_set)(rule, run, &list);
			if (list.rated != members->shards[shard].members)
				return "a shard's count of members is wrong";
			if (list.rated > members->limit + members->batch)
				return "a shard has too many members";
		}
	}
	return NULL;
}

const LightRule light_by_worth = {
	.struct_size = sizeof(ByWorth),
	.setup = worth_setup,
	.admit = worth_admit,
	.hit = worth_hit,
	.remove = worth_remove,
	.turn_away = worth_turn_away,
	.lacks_cached = worth_lacks_cached,
	.lacks_evicted = worth_lacks_evicted,
	.check = worth_check,
};
