/*
 * clock.c
 *	  CLOCK (Corbato, 1968): one reference bit per frame, and a hand that clears it.
 *
 * The circle is a list whose oldest frame is under the hand, so that the hand
 * meets no empty frames.  A page starts with its bit clear.
 */
#include "c.h"

#include "policy/lists.h"
#include "policy/registry.h"

#define CIRCLE 0

typedef struct Clock
{
	Policy base;
	Lists lists;
	uint8 *referenced;
} Clock;

static void
clock_setup(Policy *policy, Arena *arena)
{
	list_policy_setup(policy, arena);
	((Clock *) policy)->referenced = arena_array(arena, uint8, policy->nframes);
}

static void
clock_admit(Policy *policy, Frame frame, const Admission *admission)
{
	Clock *clock = (Clock *) policy;

	relaxed_store(&clock->referenced[frame], admission->warm);
	lists_append(&clock->lists, CIRCLE, frame);
}

static void
clock_hit(Policy *policy, Frame frame)
{
	set_reference_bit(&((Clock *) policy)->referenced[frame]);
}

static Frame
clock_choose(Policy *policy)
{
	Clock *clock = (Clock *) policy;

	for (int step = 0;; step++)
	{
		Frame frame = lists_oldest(&clock->lists, CIRCLE);

		if (step == POLICY_MAX_STEPS || !take_reference_bit(&clock->referenced[frame]))
			return frame;
		lists_move(&clock->lists, CIRCLE, frame);
	}
}

static void
clock_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	bool referenced = relaxed_load(&((const Clock *) policy)->referenced[frame]);

	*place = (PolicyPlace){"clock", .hot = referenced, .has_score = true, .score = referenced};
}

const PolicyKind policy_clock = {
	.name = "clock",
	.description = "One reference bit per frame, and a hand that clears it",
	.locking = POLICY_LOCK_FREE_HITS,
	.struct_size = sizeof(Clock),
	.setup = clock_setup,
	.admit = clock_admit,
	.hit = clock_hit,
	.choose = clock_choose,
	.unlist = list_policy_unlist,
	.relist = list_policy_relist,
	.describe = clock_describe,
	.check = list_policy_check,
};
