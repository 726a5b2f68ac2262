/*
 * model_lfu.c
 *	  LFU and LFUDA by a search of all frames, in order of arrival.
 */
#include "c.h"

#include "model.h"

typedef struct Model
{
	Policy base;
	Sequence frames;
	int64 *counts;
	int64 *keys;
	int64 age;
} Model;

static void
setup(Policy *policy, Arena *arena)
{
	Model *model = (Model *) policy;

	sequence_setup(&model->frames, arena, policy->nframes);
	model->counts = arena_array(arena, int64, policy->nframes);
	model->keys = arena_array(arena, int64, policy->nframes);
}

static void
hit(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;

	model->keys[frame] = ++model->counts[frame] + model->age;
}

static void
admit(Policy *policy, Frame frame, const Admission *admission)
{
	((Model *) policy)->counts[frame] = admission->warm;
	hit(policy, frame);
	sequence_append(&((Model *) policy)->frames, frame);
}

static Frame
choose(Policy *policy)
{
	Model *model = (Model *) policy;
	uint64 victim = model->frames.items[0];

	for (uint32 i = 1; i < model->frames.length; i++)
		if (model->keys[model->frames.items[i]] < model->keys[victim])
			victim = model->frames.items[i];
	return (Frame) victim;
}

static void
unlist(Policy *policy, Frame frame)
{
	sequence_remove(&((Model *) policy)->frames, frame);
}

static void
relist(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;
	int64 lowest = model->frames.length > 0 ? model->keys[choose(policy)] : 0;

	do
		hit(policy, frame);
	while (model->keys[frame] < lowest);
	sequence_append(&model->frames, frame);
}

static void
remember(Policy *policy, Frame frame, PageId page)
{
	Model *model = (Model *) policy;

	model->age = Max(model->age, model->keys[frame]);
}

const PolicyKind model_lfu = {MODEL_CALLBACKS};
const PolicyKind model_lfuda = {MODEL_CALLBACKS, .remember = remember};
