/*
 * cooling.c
 *	  LeanStore's cooling stage (Leis, Haubenschild, Kemper and Neumann, 2018).
 *
 * Random hot frames move to a FIFO, and are evicted unless used before they
 * reach its end.  A hot frame's reference bit is always set, so a hit on it
 * writes nothing.
 *
 * Unlike the paper, a hit on a cooling frame only sets that bit, and the frame
 * rejoins the hot ones when it reaches the end.  So no hit needs the lock.
 */
#include "c.h"

#include "policy/cooling.h"
#include "policy/frame_set.h"
#include "policy/lists.h"
#include "policy/registry.h"

#define FIFO 0

typedef struct Cooling
{
	Policy base;
	Lists lists;
	FrameSet hot;
	char padding[PG_CACHE_LINE_SIZE]; /* hits read the pointer below */
	uint8 *referenced;
} Cooling;

static void
cooling_setup(Policy *policy, Arena *arena)
{
	Cooling *cooling = (Cooling *) policy;

	list_policy_setup(policy, arena);
	frame_set_setup(&cooling->hot, arena, policy->nframes);
	cooling->referenced = arena_array(arena, uint8, policy->nframes);
}

static void
cool_random_frame(Cooling *cooling)
{
	Frame frame = frame_set_draw(&cooling->hot, &cooling->base.random);

	frame_set_remove(&cooling->hot, frame);
	relaxed_store(&cooling->referenced[frame], 0);
	lists_append(&cooling->lists, FIFO, frame);
}

/* Cools up to two others, which catches up with a cut in capacity. */
static void
make_hot(Policy *policy, Frame frame)
{
	Cooling *cooling = (Cooling *) policy;
	uint32 limit = Max(1, policy_share(policy, 1 - policy->params[PARAM_COOLING_SHARE]));

	for (int i = 0; i < 2 && cooling->hot.count >= limit; i++)
		cool_random_frame(cooling);
	relaxed_store(&cooling->referenced[frame], 1);
	frame_set_add(&cooling->hot, frame);
}

static void
cooling_admit(Policy *policy, Frame frame, const Admission *admission)
{
	make_hot(policy, frame);
}

static void
cooling_hit(Policy *policy, Frame frame)
{
	set_reference_bit(&((Cooling *) policy)->referenced[frame]);
}

static Frame
cooling_choose(Policy *policy)
{
	Cooling *cooling = (Cooling *) policy;

	for (int step = 0;; step++)
	{
		Frame frame;

		if (lists_length(&cooling->lists, FIFO) == 0)
			cool_random_frame(cooling);
		frame = lists_oldest(&cooling->lists, FIFO);
		if (step == POLICY_MAX_STEPS || !relaxed_load(&cooling->referenced[frame]))
			return frame;
		lists_unlink(&cooling->lists, frame);
		make_hot(policy, frame);
	}
}

static void
cooling_unlist(Policy *policy, Frame frame)
{
	Cooling *cooling = (Cooling *) policy;

	if (frame_set_contains(&cooling->hot, frame))
		frame_set_remove(&cooling->hot, frame);
	else
		lists_unlink(&cooling->lists, frame);
}

static void
cooling_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	place->hot = relaxed_load(&((const Cooling *) policy)->referenced[frame]);
	place->queue = place->hot ? "hot" : "cooling";
}

static bool
is_in_fifo(const void *owner, uint32 frame)
{
	const Cooling *cooling = owner;

	return policy_is_listed(&cooling->base, frame) && !frame_set_contains(&cooling->hot, frame);
}

static const char *
cooling_check(const Policy *policy, Frame first, Frame end)
{
	const Cooling *cooling = (const Cooling *) policy;

	if (cooling->hot.count + lists_length(&cooling->lists, FIFO) != policy->listed)
		return "hot and cooling frames do not add up";
	for (Frame frame = first; frame < end; frame++)
		if (frame_set_contains(&cooling->hot, frame) && !policy_is_listed(policy, frame))
			return "a hot frame is empty or proposed";
	return lists_check(&cooling->lists, first, end, is_in_fifo, cooling);
}

const PolicyKind policy_cooling = {
	.name = "cooling",
	.description = "LeanStore: random pages cool in a FIFO, and are evicted unless used meanwhile",
	.locking = POLICY_LOCK_FREE_HITS,
	.params = {[PARAM_COOLING_SHARE] = {"share", "Share of the pool that is cooling.", 0.1, 0.01,
										0.9}},
	.struct_size = sizeof(Cooling),
	.setup = cooling_setup,
	.admit = cooling_admit,
	.hit = cooling_hit,
	.choose = cooling_choose,
	.unlist = cooling_unlist,
	.relist = make_hot,
	.describe = cooling_describe,
	.check = cooling_check,
};
