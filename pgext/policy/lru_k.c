/*
 * lru_k.c
 *	  LRU-K (O'Neil, O'Neil and Weikum, 1993): evict the oldest K-th last reference.
 *
 * Time is counted in misses.  A frame is in one of three places:
 *
 *	RECENT	used within the correlated reference period, and so spared
 *	SPARSE	with fewer than K references; these go first, in LRU order
 *	ranked	a heap by K-th last reference
 *
 * A hot page stays in RECENT, so its hits never touch the heap.  Unlike the
 * paper, history is kept for a number of evicted pages, not for a length of time.
 */
#include "c.h"

#include "policy/frame_heap.h"
#include "policy/ghosts.h"
#include "policy/registry.h"

enum
{
	RECENT,
	SPARSE
};

#define RETAINED 0
#define NEVER 0

/* Each miss puts one more frame in RECENT, and hits any number: spread the work. */
#define EXPIRIES_PER_MISS 64

enum
{
	PARAM_K,
	PARAM_CORRELATED,
	PARAM_RETAINED
};

typedef struct LruK
{
	Policy base;
	Lists lists;
	FrameSet ranked;
	Ghosts ghosts;
	int k;
	uint64 now;
	uint64 *times;       /* per frame: the last use, then K uncorrelated ones, newest first */
	uint64 *ghost_times; /* per ghost: the K - 1 that count when it returns */
} LruK;

static inline uint64 *
times_of(const LruK *lru, Frame frame)
{
	return &lru->times[(size_t) frame * (lru->k + 1)];
}

static inline uint64 *
ghost_times_of(const LruK *lru, Ghost ghost)
{
	return &lru->ghost_times[(size_t) ghost * (lru->k - 1)];
}

static bool
ranks_lower(const Policy *policy, Frame a, Frame b)
{
	const LruK *lru = (const LruK *) policy;
	uint64 time_a = times_of(lru, a)[lru->k];
	uint64 time_b = times_of(lru, b)[lru->k];

	return time_a != time_b ? time_a < time_b : a < b;
}

static bool
is_correlated(const LruK *lru, Frame frame)
{
	return lru->now - times_of(lru, frame)[0] <
		   policy_share(&lru->base, lru->base.params[PARAM_CORRELATED]);
}

static void
lru_k_setup(Policy *policy, Arena *arena)
{
	LruK *lru = (LruK *) policy;
	uint32 retained = Max(1, policy_share(policy, policy->params[PARAM_RETAINED]));

	lru->k = (int) policy->params[PARAM_K];
	lru->now = NEVER + 1;
	list_policy_setup(policy, arena);
	frame_set_setup(&lru->ranked, arena, policy->nframes);
	ghosts_setup(&lru->ghosts, arena, retained);
	lru->times = arena_array(arena, uint64, (size_t) policy->nframes * (lru->k + 1));
	lru->ghost_times = arena_array(arena, uint64, (size_t) retained * (lru->k - 1));
}

static void
lru_k_admit(Policy *policy, Frame frame, const Admission *admission)
{
	LruK *lru = (LruK *) policy;
	Ghost ghost = ghosts_find(&lru->ghosts, admission->page);
	uint64 *times = times_of(lru, frame);

	times[0] = times[1] = ++lru->now;
	for (int i = 2; i <= lru->k; i++)
		if (ghost != NO_GHOST)
			times[i] = ghost_times_of(lru, ghost)[i - 2];
		else
			times[i] = admission->warm ? lru->now : NEVER;
	if (ghost != NO_GHOST)
		ghosts_forget(&lru->ghosts, ghost);
	lists_append(&lru->lists, RECENT, frame);
}

static void
lru_k_unlist(Policy *policy, Frame frame)
{
	LruK *lru = (LruK *) policy;

	if (frame_set_contains(&lru->ranked, frame))
		frame_heap_remove(&lru->ranked, frame, ranks_lower, policy);
	else
		lists_unlink(&lru->lists, frame);
}

/* A refusal is no reference.  The frame only waits its turn behind those in RECENT. */
static void
lru_k_relist(Policy *policy, Frame frame)
{
	LruK *lru = (LruK *) policy;

	lists_append(&lru->lists, RECENT, frame);
}

static void
lru_k_hit(Policy *policy, Frame frame)
{
	LruK *lru = (LruK *) policy;
	uint64 *times = times_of(lru, frame);

	lru_k_unlist(policy, frame);
	if (!is_correlated(lru, frame))
	{
		/* The burst that has ended counts as a single moment, at its end. */
		uint64 burst = times[0] - times[1];

		for (int i = lru->k; i >= 2; i--)
			times[i] = times[i - 1] == NEVER ? NEVER : times[i - 1] + burst;
		times[1] = lru->now;
	}
	times[0] = lru->now;
	lists_append(&lru->lists, RECENT, frame);
}

static void
expire_recent(LruK *lru)
{
	for (int step = 0; step < EXPIRIES_PER_MISS; step++)
	{
		Frame frame = lists_oldest(&lru->lists, RECENT);

		if (frame == NO_FRAME || is_correlated(lru, frame))
			return;
		lists_unlink(&lru->lists, frame);
		if (times_of(lru, frame)[lru->k] == NEVER)
			lists_append(&lru->lists, SPARSE, frame);
		else
			frame_heap_add(&lru->ranked, frame, ranks_lower, &lru->base);
	}
}

static Frame
lru_k_choose(Policy *policy)
{
	LruK *lru = (LruK *) policy;

	expire_recent(lru);
	if (lists_length(&lru->lists, SPARSE) > 0)
		return lists_oldest(&lru->lists, SPARSE);
	if (lru->ranked.count > 0)
		return frame_heap_top(&lru->ranked);
	return lists_oldest(&lru->lists, RECENT);
}

static void
lru_k_remember(Policy *policy, Frame frame, PageId page)
{
	LruK *lru = (LruK *) policy;
	Ghost ghost = ghosts_add(&lru->ghosts, RETAINED, page);

	memcpy(ghost_times_of(lru, ghost), &times_of(lru, frame)[1], (lru->k - 1) * sizeof(uint64));
	ghosts_trim(&lru->ghosts, RETAINED, policy_share(policy, policy->params[PARAM_RETAINED]));
}

static void
lru_k_prefetch(const Policy *policy, Frame frame)
{
	const LruK *lru = (const LruK *) policy;

	prefetch_for_write(times_of(lru, frame));
	prefetch_for_read(&lru->ranked.index_of[frame]);
	list_policy_prefetch(policy, frame);
}

static void
lru_k_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	const LruK *lru = (const LruK *) policy;
	uint64 kth_last = times_of(lru, frame)[lru->k];

	place->hot = place->has_score = kth_last != NEVER;
	place->score = place->has_score ? (double) (lru->now - kth_last) : 0;
	if (is_correlated(lru, frame))
		place->queue = "recent";
	else
		place->queue = place->hot ? "ranked" : "sparse";
}

static bool
is_in_list(const void *owner, uint32 frame)
{
	const LruK *lru = owner;

	return policy_is_listed(&lru->base, frame) && !frame_set_contains(&lru->ranked, frame);
}

static const char *
lru_k_check(const Policy *policy, Frame first, Frame end)
{
	const LruK *lru = (const LruK *) policy;
	const char *fault = lists_check(&lru->lists, first, end, is_in_list, lru);

	for (Frame frame = first; frame < end; frame++)
		if (frame_set_contains(&lru->ranked, frame) &&
			!(policy_is_listed(policy, frame) &&
			  frame_heap_in_order(&lru->ranked, frame, ranks_lower, policy)))
			return "the heap of K-th last references is out of order";
	return fault ? fault : ghosts_check(&lru->ghosts, policy, first, end);
}

const PolicyKind policy_lru_k = {
	.name = "lru_k",
	.description = "Evicts the page whose K-th last reference is the oldest",
	.locking = POLICY_LOCKED,
	.params =
		{
			[PARAM_K] = {"k", "Number of past references that count.", 2, 1, 3, .integer = true},
			[PARAM_CORRELATED] = {"correlated",
								  "Misses, as a share of the pool, within which references to a "
								  "page count as one.",
								  0.05, 0, 0.5},
			[PARAM_RETAINED] = {"retained",
								"Evicted pages whose history is kept, as a share of the pool.", 1,
								0, 1},
		},
	.struct_size = sizeof(LruK),
	.setup = lru_k_setup,
	.admit = lru_k_admit,
	.hit = lru_k_hit,
	.choose = lru_k_choose,
	.unlist = lru_k_unlist,
	.relist = lru_k_relist,
	.describe = lru_k_describe,
	.check = lru_k_check,
	.remember = lru_k_remember,
	.prefetch = lru_k_prefetch,
};
