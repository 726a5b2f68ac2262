/*
 * model_clock.c
 *	  CLOCK as a queue that gives referenced frames a second chance.
 */
#include "c.h"

#include "model.h"

typedef struct Model
{
	Policy base;
	Sequence circle;
	bool *referenced;
} Model;

static void
setup(Policy *policy, Arena *arena)
{
	sequence_setup(&((Model *) policy)->circle, arena, policy->nframes);
	((Model *) policy)->referenced = arena_array(arena, bool, policy->nframes);
}

static void
relist(Policy *policy, Frame frame)
{
	sequence_append(&((Model *) policy)->circle, frame);
}

static void
admit(Policy *policy, Frame frame, const Admission *admission)
{
	((Model *) policy)->referenced[frame] = admission->warm;
	relist(policy, frame);
}

static void
hit(Policy *policy, Frame frame)
{
	((Model *) policy)->referenced[frame] = true;
}

static Frame
choose(Policy *policy)
{
	Model *model = (Model *) policy;

	while (model->referenced[model->circle.items[0]])
	{
		Frame spared = (Frame) sequence_shift(&model->circle);

		model->referenced[spared] = false;
		relist(policy, spared);
	}
	return (Frame) model->circle.items[0];
}

static void
unlist(Policy *policy, Frame frame)
{
	sequence_remove(&((Model *) policy)->circle, frame);
}

const PolicyKind model_clock = {MODEL_CALLBACKS};
