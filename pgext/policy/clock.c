/*
 * clock.c
 *	  CLOCK (Corbato, 1968), and its generalisations to a count per frame: GCLOCK
 *	  and DGCLOCK (as in Effelsberg and Haerder, 1984).
 *
 * The hand lowers each count that it passes, and evicts at a zero.  A hit adds
 * its weight to the count (V1) or sets the count to it (V2).  DGCLOCK takes the
 * weight from the kind of page.
 *
 * Unlike the paper, a page starts at zero, so it must be used again within one
 * turn of the hand, and V1's counts have a limit, so old favourites leave.
 */
#include "c.h"

#include "policy/hand.h"
#include "policy/registry.h"

#define CIRCLE 0

/* GCLOCK's one parameter.  DGCLOCK's are numbered by PageKind. */
#define PARAM_TOP 0

/* DGCLOCK-V1 counts up to this many hits. */
#define WEIGHTED_HITS 8
#define MAX_WEIGHT 31

StaticAssertDecl(MAX_WEIGHT <= PG_UINT8_MAX / WEIGHTED_HITS, "a count must fit in a byte");

typedef struct DynamicClock
{
	HandPolicy hand;
	uint8 *kinds;
} DynamicClock;

static void
clock_admit(Policy *policy, Frame frame, const Admission *admission)
{
	hand_append((HandPolicy *) policy, CIRCLE, frame, 0);
	if (admission->warm)
		policy->kind->hit(policy, frame);
}

static Frame
clock_choose(Policy *policy)
{
	return hand_sweep((HandPolicy *) policy, CIRCLE);
}

static void
clock_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	*place = hand_place(policy, frame, "clock");
}

/* At the limit it writes nothing, so a hot frame's cache line stays shared among cores. */
static void
counting_hit(Policy *policy, Frame frame)
{
	HandPolicy *hand = (HandPolicy *) policy;
	int count = hand_count(hand, frame);
	int raised = policy->kind->raise(policy, frame, count);

	if (raised > count)
		relaxed_store(&hand->counts[frame], (uint8) raised);
}

static int
clock_raise(const Policy *policy, Frame frame, int count)
{
	return 1;
}

static int
gclock_v1_raise(const Policy *policy, Frame frame, int count)
{
	return Min(count + 1, (int) policy->params[PARAM_TOP]);
}

static int
gclock_v2_raise(const Policy *policy, Frame frame, int count)
{
	return (int) policy->params[PARAM_TOP];
}

static void
dgclock_setup(Policy *policy, Arena *arena)
{
	hand_policy_setup(policy, arena);
	((DynamicClock *) policy)->kinds = arena_array(arena, uint8, policy->nframes);
}

static PageKind
kind_of(const Policy *policy, Frame frame)
{
	return (PageKind) relaxed_load(&((const DynamicClock *) policy)->kinds[frame]);
}

static void
dgclock_classify(Policy *policy, Frame frame, PageKind kind)
{
	if (kind_of(policy, frame) != kind)
		relaxed_store(&((DynamicClock *) policy)->kinds[frame], (uint8) kind);
}

/* Until a hit reveals more, only the fork says what a page holds. */
static void
dgclock_admit(Policy *policy, Frame frame, const Admission *admission)
{
	dgclock_classify(policy, frame,
					 page_fork(policy_page(policy, frame)) != 0 ? PAGE_METADATA : PAGE_HEAP);
	clock_admit(policy, frame, admission);
}

static int
dgclock_v1_raise(const Policy *policy, Frame frame, int count)
{
	int weight = (int) policy->params[kind_of(policy, frame)];

	return Min(count + weight, weight * WEIGHTED_HITS);
}

static int
dgclock_v2_raise(const Policy *policy, Frame frame, int count)
{
	return (int) policy->params[kind_of(policy, frame)];
}

static void
dgclock_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	*place = hand_place(policy, frame, policy->kind->params[kind_of(policy, frame)].name);
}

#define ANY_CLOCK \
	.locking = POLICY_LOCK_FREE_HITS, .choose = clock_choose, .unlist = list_policy_unlist, \
	.relist = list_policy_relist, .check = list_policy_check

#define PLAIN_CLOCK \
	ANY_CLOCK, .struct_size = sizeof(HandPolicy), .setup = hand_policy_setup, \
			   .admit = clock_admit, .describe = clock_describe

#define DYNAMIC_CLOCK \
	ANY_CLOCK, .struct_size = sizeof(DynamicClock), .setup = dgclock_setup, \
			   .admit = dgclock_admit, .describe = dgclock_describe, .classify = dgclock_classify

#define WEIGHT(name, page, standard) \
	{ \
		name, "Weight of a hit on " page ".", standard, 1, MAX_WEIGHT, .integer = true \
	}

#define WEIGHTS(heap, leaf, inner, metadata) \
	{ \
		[PAGE_HEAP] = WEIGHT("heap", "a table's page", heap), \
		[PAGE_INDEX_LEAF] = WEIGHT("leaf", "an index's leaf page", leaf), \
		[PAGE_INDEX_INNER] = WEIGHT("inner", "an index's inner page", inner), \
		[PAGE_METADATA] = WEIGHT("metadata", "a map or a metapage", metadata), \
	}

const PolicyKind policy_clock = {
	.name = "clock",
	.description = "One reference bit per frame, and a hand that clears it",
	.hit = hand_policy_set_bit,
	.raise = clock_raise,
	PLAIN_CLOCK,
};

const PolicyKind policy_gclock_v1 = {
	.name = "gclock_v1",
	.description = "A hit adds one to a count, and a hand takes one off",
	.params = {[PARAM_TOP] = {"limit", "Highest count of a page.", 8, 1, 16, .integer = true}},
	.hit = counting_hit,
	.raise = gclock_v1_raise,
	PLAIN_CLOCK,
};

const PolicyKind policy_gclock_v2 = {
	.name = "gclock_v2",
	.description = "A hit sets a count to k, and a hand takes one off",
	.params = {[PARAM_TOP] = {"k", "Count that a hit sets.", 4, 1, 16, .integer = true}},
	.hit = counting_hit,
	.raise = gclock_v2_raise,
	PLAIN_CLOCK,
};

const PolicyKind policy_dgclock_v1 = {
	.name = "dgclock_v1",
	.description = "A hit adds a weight for the kind of page to a count, and a hand takes one off",
	.params = WEIGHTS(1, 2, 4, 4),
	.hit = counting_hit,
	.raise = dgclock_v1_raise,
	DYNAMIC_CLOCK,
};

const PolicyKind policy_dgclock_v2 = {
	.name = "dgclock_v2",
	.description = "A hit sets a count to a weight for the kind of page, and a hand takes one off",
	.params = WEIGHTS(2, 4, 8, 8),
	.hit = counting_hit,
	.raise = dgclock_v2_raise,
	DYNAMIC_CLOCK,
};
