/*
 * clock_pro.c
 *	  CLOCK-Pro (Jiang, Chen and Zhang, 2005).
 *
 * A new page is cold and in its test period, which lasts until the hot hand passes
 * it, even if it is evicted meanwhile.  Used again in that time it turns hot.  A
 * test passed gives cold pages one more frame, and a test failed takes one away.
 *
 * In the paper all pages share one circle, so each hand walks past the others'.
 * Here hot, cold and evicted pages have a list each, and a number gives a page's
 * position in the circle.  A cached page's failure counts when the cold hand
 * reaches it.
 */
#include "c.h"

#include "policy/ghosts.h"
#include "policy/hand.h"
#include "policy/registry.h"

enum
{
	COLD,
	HOT
};

#define NONRESIDENT 0

/* The position of a cold page that has no test to pass or fail. */
#define UNTESTED 0

/* Neither hot nor cold pages are left less of the pool than this. */
#define MIN_SHARE 0.01

typedef struct ClockPro
{
	HandPolicy hand;
	Ghosts ghosts;
	uint64 *positions;
	uint64 *ghost_positions;
	uint64 head;     /* the last position given out */
	uint64 hot_hand; /* the last that it passed */
	uint32 cold_target;
} ClockPro;

static void
clock_pro_setup(Policy *policy, Arena *arena)
{
	ClockPro *pro = (ClockPro *) policy;

	hand_policy_setup(policy, arena);
	ghosts_setup(&pro->ghosts, arena, policy->nframes + 1);
	pro->positions = arena_array(arena, uint64, policy->nframes);
	pro->ghost_positions = arena_array(arena, uint64, policy->nframes + 1);
}

static uint32
cold_size(const ClockPro *pro)
{
	uint32 least = policy_share(&pro->hand.base, MIN_SHARE);

	return Max(Max(1, least), Min(pro->cold_target, pro->hand.base.capacity - least));
}

static void
end_test(ClockPro *pro, bool passed)
{
	pro->cold_target = passed ? cold_size(pro) + 1 : cold_size(pro) - 1;
}

static bool
is_in_test(const ClockPro *pro, uint64 position)
{
	return position > pro->hot_hand;
}

static void
move_to_head(ClockPro *pro, int list, Frame frame)
{
	pro->positions[frame] = ++pro->head;
	lists_move(&pro->hand.lists, list, frame);
}

/* Forgets evicted pages that the hot hand has passed, and any beyond the pool's size. */
static void
run_test_hand(ClockPro *pro)
{
	for (int step = 0; step < POLICY_MAX_STEPS; step++)
	{
		Ghost ghost = lists_oldest(&pro->ghosts.lists, NONRESIDENT);

		if (ghost == NO_GHOST ||
			(is_in_test(pro, pro->ghost_positions[ghost]) &&
			 ghosts_length(&pro->ghosts, NONRESIDENT) <= pro->hand.base.capacity))
			return;
		ghosts_forget(&pro->ghosts, ghost);
		end_test(pro, false);
	}
}

static void
step_hot_hand(ClockPro *pro)
{
	Frame frame = lists_oldest(&pro->hand.lists, HOT);

	pro->hot_hand = pro->positions[frame];
	if (take_reference_bit(&pro->hand.counts[frame]))
		move_to_head(pro, HOT, frame);
	else
	{
		pro->positions[frame] = UNTESTED;
		lists_move(&pro->hand.lists, COLD, frame);
	}
}

/* Says whether it stays where it is, over a victim. */
static bool
step_cold_hand(ClockPro *pro)
{
	Frame frame = lists_oldest(&pro->hand.lists, COLD);
	bool in_test = is_in_test(pro, pro->positions[frame]);

	if (!take_reference_bit(&pro->hand.counts[frame]))
		return true;
	if (pro->positions[frame] != UNTESTED)
		end_test(pro, in_test);
	move_to_head(pro, in_test ? HOT : COLD, frame);
	return false;
}

static void
clock_pro_admit(Policy *policy, Frame frame, const Admission *admission)
{
	ClockPro *pro = (ClockPro *) policy;
	Ghost ghost = ghosts_find(&pro->ghosts, admission->page);
	bool passed = ghost != NO_GHOST && is_in_test(pro, pro->ghost_positions[ghost]);

	if (ghost != NO_GHOST)
	{
		ghosts_forget(&pro->ghosts, ghost);
		end_test(pro, passed);
	}
	pro->positions[frame] = admission->ring ? UNTESTED : ++pro->head;
	hand_append(&pro->hand, passed || admission->warm ? HOT : COLD, frame, 0);
}

static Frame
clock_pro_choose(Policy *policy)
{
	ClockPro *pro = (ClockPro *) policy;
	Lists *lists = &pro->hand.lists;

	for (int step = 0; step < POLICY_MAX_STEPS; step++)
		if (list_policy_pick(policy, COLD) == HOT ||
			lists_length(lists, HOT) + cold_size(pro) > policy->capacity)
			step_hot_hand(pro);
		else if (step_cold_hand(pro))
			break;
	return list_policy_victim(policy, COLD);
}

/* The hot list must stay in order of position. */
static void
clock_pro_relist(Policy *policy, Frame frame)
{
	ClockPro *pro = (ClockPro *) policy;

	list_policy_relist(policy, frame);
	if (lists_which(&pro->hand.lists, frame) == HOT)
		move_to_head(pro, HOT, frame);
}

static void
clock_pro_remember(Policy *policy, Frame frame, PageId page)
{
	ClockPro *pro = (ClockPro *) policy;
	uint64 position = pro->positions[frame];

	if (is_in_test(pro, position))
		pro->ghost_positions[ghosts_add(&pro->ghosts, NONRESIDENT, page)] = position;
	else if (position != UNTESTED)
		end_test(pro, false);
	run_test_hand(pro);
}

static void
clock_pro_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	const ClockPro *pro = (const ClockPro *) policy;
	bool hot = lists_which(&pro->hand.lists, frame) == HOT;
	const char *if_cold = is_in_test(pro, pro->positions[frame]) ? "test" : "cold";

	*place = hand_place(policy, frame, hot ? "hot" : if_cold);
	place->hot |= hot;
}

static const char *
clock_pro_check(const Policy *policy, Frame first, Frame end)
{
	const ClockPro *pro = (const ClockPro *) policy;

	for (Frame frame = first; frame < end; frame++)
		if (policy_is_listed(policy, frame) && lists_which(&pro->hand.lists, frame) == HOT &&
			pro->positions[frame] <= pro->hot_hand)
			return "a hot page lies behind the hot hand";
	return list_policy_check_with_ghosts(policy, &pro->ghosts, first, end);
}

const PolicyKind policy_clock_pro = {
	.name = "clock_pro",
	.description =
		"A clock of hot and cold pages; a cold one turns hot if used again during its test",
	.locking = POLICY_LOCK_FREE_HITS,
	.struct_size = sizeof(ClockPro),
	.setup = clock_pro_setup,
	.admit = clock_pro_admit,
	.hit = hand_policy_set_bit,
	.choose = clock_pro_choose,
	.unlist = list_policy_unlist,
	.relist = clock_pro_relist,
	.describe = clock_pro_describe,
	.check = clock_pro_check,
	.remember = clock_pro_remember,
};
