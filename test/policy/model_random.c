/*
 * model_random.c
 *	  RANDOM and ZCLOCK, drawing the same random numbers as the real ones, and LOOP.
 */
#include "c.h"

#include "model.h"

typedef struct Model
{
	BagModel bag;
	bool *referenced;
	Frame hand;
} Model;

static void
setup(Policy *policy, Arena *arena)
{
	bag_setup(policy, arena);
	((Model *) policy)->referenced = arena_array(arena, bool, policy->nframes);
}

static void
admit(Policy *policy, Frame frame, const Admission *admission)
{
	((Model *) policy)->referenced[frame] = admission->warm;
	bag_add(policy, frame);
}

static void
hit(Policy *policy, Frame frame)
{
	((Model *) policy)->referenced[frame] = true;
}

static Frame
probe(Policy *policy)
{
	Frame frame = bag_draw(policy);

	for (; ((Model *) policy)->referenced[frame]; frame = bag_draw(policy))
		((Model *) policy)->referenced[frame] = false;
	return frame;
}

static Frame
next_in_cycle(Policy *policy)
{
	Model *model = (Model *) policy;

	while (!policy_is_listed(policy, model->hand % policy->nframes))
		model->hand++;
	return model->hand++ % policy->nframes;
}

const PolicyKind model_random = {BAG_MODEL_WITH(hit, bag_draw)};
const PolicyKind model_zclock = {BAG_MODEL_WITH(hit, probe)};
const PolicyKind model_loop = {BAG_MODEL_WITH(hit, next_in_cycle)};
