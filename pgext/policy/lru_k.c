/*
 * lru_k.c
 *	  LRU-K (O'Neil, O'Neil and Weikum, 1993): evict the oldest K-th last reference.
 *
 * A frame is in one of three places:
 *
 *	RECENT	used within the correlated reference period, and so spared
 *	SPARSE	with fewer than K references; these go first, in LRU order
 *	ranked	a heap by K-th last reference
 *
 * A hot page stays in RECENT, so its hits never touch the heap.  k_history.h
 * says where the times depart from the paper's.
 */
#include "c.h"

#include "policy/frame_heap.h"
#include "policy/k_history.h"
#include "policy/registry.h"

enum
{
	RECENT,
	SPARSE
};

/* Each miss puts one more frame in RECENT, and hits any number: spread the work. */
#define EXPIRIES_PER_MISS 64

typedef struct LruK
{
	Policy base;
	Lists lists;
	FrameSet ranked;
	KHistory history;
} LruK;

static bool
ranks_lower(const Policy *policy, Frame a, Frame b)
{
	const LruK *lru = (const LruK *) policy;
	uint64 time_a = k_history_kth_last(&lru->history, a);
	uint64 time_b = k_history_kth_last(&lru->history, b);

	return time_a != time_b ? time_a < time_b : a < b;
}

static void
lru_k_setup(Policy *policy, Arena *arena)
{
	LruK *lru = (LruK *) policy;

	list_policy_setup(policy, arena);
	frame_set_setup(&lru->ranked, arena, policy->nframes);
	k_history_setup(&lru->history, policy, arena);
}

static void
lru_k_admit(Policy *policy, Frame frame, const Admission *admission)
{
	LruK *lru = (LruK *) policy;

	k_history_admit(&lru->history, frame, admission);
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

	lru_k_unlist(policy, frame);
	k_history_hit(&lru->history, frame);
	lists_append(&lru->lists, RECENT, frame);
}

static void
expire_recent(LruK *lru)
{
	for (int step = 0; step < EXPIRIES_PER_MISS; step++)
	{
		Frame frame = lists_oldest(&lru->lists, RECENT);

		if (frame == NO_FRAME || k_history_is_correlated(&lru->history, frame))
			return;
		lists_unlink(&lru->lists, frame);
		if (k_history_kth_last(&lru->history, frame) == NEVER)
			lists_append(&lru->lists, SPARSE, frame);
		else
			frame_heap_add(&lru->ranked, frame, ranks_lower, &lru->base);
	}
}

static Frame
lru_k_choose(Policy *policy)
{
	LruK *lru = (LruK *) policy;

	/* With a short period, refused frames would come straight back. */
	if (policy->refusals == 0)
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
	k_history_remember(&((LruK *) policy)->history, frame, page);
}

/* The low halves of the K-th last reference, which stays NEVER if it is, and of the last use. */
static uint64
lru_k_state(const Policy *policy, Frame frame)
{
	const KHistory *history = &((const LruK *) policy)->history;

	return k_history_kth_last(history, frame) << 32 | (uint32) k_history_last(history, frame);
}

/* SPARSE, ranked and RECENT each get a third of the range, with the oldest lowest. */
static uint32
lru_k_worth(const Policy *policy, uint64 state)
{
	const uint32 third = PG_UINT32_MAX / 3;
	uint32 now = (uint32) ((const LruK *) policy)->history.now;
	uint32 idle = now - (uint32) state;
	uint32 kth_last = (uint32) (state >> 32);

	if (idle < policy_share(policy, policy->params[PARAM_CORRELATED]))
		return 3 * third - idle;
	return kth_last == NEVER ? third - Min(idle, third) : 2 * third - Min(now - kth_last, third);
}

static void
lru_k_prefetch(const Policy *policy, Frame frame)
{
	const LruK *lru = (const LruK *) policy;

	prefetch_for_write(k_history_of(&lru->history, frame));
	prefetch_for_read(&lru->ranked.index_of[frame]);
	list_policy_prefetch(policy, frame);
}

static void
lru_k_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	*place = k_history_place(&((const LruK *) policy)->history, frame);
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
	return fault ? fault : ghosts_check(&lru->history.ghosts, policy, first, end);
}

const PolicyKind policy_lru_k = {
	.name = "lru_k",
	.description = "Evicts the page whose K-th last reference is the oldest",
	.locking = POLICY_LOCKED,
	.params = K_HISTORY_PARAMS,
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
	.state = lru_k_state,
	.worth = lru_k_worth,
};
