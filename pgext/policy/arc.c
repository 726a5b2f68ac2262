/*
 * arc.c
 *	  ARC, the Adaptive Replacement Cache (Megiddo and Modha, 2003), and CAR, its
 *	  form with clocks (Bansal and Modha, 2004).
 *
 * T1 holds pages seen once and T2 pages seen again.  B1 and B2 remember what
 * each evicted, and a miss found there moves T1's target size in that list's
 * favour.  ARC moves a page to T2 on a hit, CAR when a hand finds its bit set.
 *
 * Unlike the papers, B1 and B2 together never hold much more than the pool's
 * size, even while drops have left the pool partly empty.  And ARC chooses a
 * victim before it knows the missing page, so its target moves one miss late.
 */
#include "c.h"

#include "policy/ghosts.h"
#include "policy/hand.h"
#include "policy/registry.h"

/* B1 and B2 are the ghost lists of the same numbers. */
enum
{
	T1,
	T2
};

typedef struct Arc
{
	HandPolicy hand; /* only CAR has the counts */
	Ghosts ghosts;
	uint32 t1_target;
} Arc;

static void
arc_setup(Policy *policy, Arena *arena)
{
	list_policy_setup(policy, arena);
	ghosts_setup(&((Arc *) policy)->ghosts, arena, policy->nframes + 1);
}

static void
adapt_target(Arc *arc, int found_in)
{
	uint32 own = ghosts_length(&arc->ghosts, found_in);
	uint32 other = ghosts_length(&arc->ghosts, found_in == T1 ? T2 : T1);
	uint32 step = Max(1, other / own);

	if (found_in == T1)
		arc->t1_target = Min(arc->t1_target + step, arc->hand.base.capacity);
	else
		arc->t1_target -= Min(step, arc->t1_target);
}

/* Keeps |T1| + |B1| within c, and all four lists within 2c. */
static void
trim_history(Arc *arc)
{
	uint32 capacity = arc->hand.base.capacity;
	uint32 t1 = lists_length(&arc->hand.lists, T1);
	uint32 all_but_b2;

	ghosts_trim(&arc->ghosts, T1, capacity - Min(t1, capacity));
	all_but_b2 = t1 + lists_length(&arc->hand.lists, T2) + ghosts_length(&arc->ghosts, T1);
	ghosts_trim(&arc->ghosts, T2, 2 * capacity - Min(all_but_b2, 2 * capacity));
}

static void
arc_admit(Policy *policy, Frame frame, const Admission *admission)
{
	Arc *arc = (Arc *) policy;
	Ghost ghost = ghosts_find(&arc->ghosts, admission->page);

	if (ghost != NO_GHOST)
	{
		adapt_target(arc, ghosts_which(&arc->ghosts, ghost));
		ghosts_forget(&arc->ghosts, ghost);
	}
	lists_append(&arc->hand.lists, ghost != NO_GHOST || admission->warm ? T2 : T1, frame);
	trim_history(arc);
}

static void
arc_hit(Policy *policy, Frame frame)
{
	lists_move(&((Arc *) policy)->hand.lists, T2, frame);
}

/* The oldest of T1 if that has at least this many frames, and otherwise of T2. */
static Frame
oldest_over_target(const Arc *arc, uint32 too_many)
{
	return list_policy_victim(&arc->hand.base,
							  lists_length(&arc->hand.lists, T1) >= too_many ? T1 : T2);
}

static Frame
arc_choose(Policy *policy)
{
	Arc *arc = (Arc *) policy;

	return oldest_over_target(arc, Min(arc->t1_target, policy->capacity) + 1);
}

static void
arc_remember(Policy *policy, Frame frame, PageId page)
{
	Arc *arc = (Arc *) policy;

	ghosts_add(&arc->ghosts, lists_which(&arc->hand.lists, frame), page);
}

static void
arc_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	place->hot = lists_which(&((const Arc *) policy)->hand.lists, frame) == T2;
	place->queue = place->hot ? "T2" : "T1";
}

static const char *
arc_check(const Policy *policy, Frame first, Frame end)
{
	const Arc *arc = (const Arc *) policy;

	if (arc->t1_target > policy->nframes)
		return "the target size of T1 exceeds the pool";
	return list_policy_check_with_ghosts(policy, &arc->ghosts, first, end);
}

static void
car_setup(Policy *policy, Arena *arena)
{
	hand_policy_setup(policy, arena);
	ghosts_setup(&((Arc *) policy)->ghosts, arena, policy->nframes + 1);
}

static void
car_admit(Policy *policy, Frame frame, const Admission *admission)
{
	relaxed_store(&((Arc *) policy)->hand.counts[frame], 0);
	arc_admit(policy, frame, admission);
}

static Frame
car_choose(Policy *policy)
{
	Arc *car = (Arc *) policy;
	uint32 target = Max(1, Min(car->t1_target, policy->capacity));

	for (int step = 0;; step++)
	{
		Frame frame = oldest_over_target(car, target);

		if (step == POLICY_MAX_STEPS || !take_reference_bit(&car->hand.counts[frame]))
			return frame;
		lists_move(&car->hand.lists, T2, frame);
	}
}

static void
car_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	bool in_t2 = lists_which(&((const Arc *) policy)->hand.lists, frame) == T2;

	*place = hand_place(policy, frame, in_t2 ? "T2" : "T1");
	place->hot |= in_t2;
}

#define ARC_OR_CAR \
	.struct_size = sizeof(Arc), .unlist = list_policy_unlist, .relist = list_policy_relist, \
	.check = arc_check, .remember = arc_remember

const PolicyKind policy_arc = {
	.name = "arc",
	.description = "Two LRU lists, for recent and for frequent pages, that adapt their sizes",
	.locking = POLICY_LOCKED,
	.setup = arc_setup,
	.admit = arc_admit,
	.hit = arc_hit,
	.choose = arc_choose,
	.describe = arc_describe,
	.prefetch = list_policy_prefetch,
	ARC_OR_CAR,
};

const PolicyKind policy_car = {
	.name = "car",
	.description = "Two clocks, for recent and for frequent pages, that adapt their sizes",
	.locking = POLICY_LOCK_FREE_HITS,
	.setup = car_setup,
	.admit = car_admit,
	.hit = hand_policy_set_bit,
	.choose = car_choose,
	.describe = car_describe,
	ARC_OR_CAR,
};
