/*
 * model_cooling.c
 *	  LeanStore's cooling stage, drawing the same random numbers as the real one.
 */
#include "c.h"

#include "model.h"

typedef struct Model
{
	Policy base;
	Sequence hot;
	Sequence fifo;
	bool *rescued;
} Model;

static void
setup(Policy *policy, Arena *arena)
{
	Model *model = (Model *) policy;

	sequence_setup(&model->hot, arena, policy->nframes);
	sequence_setup(&model->fifo, arena, policy->nframes);
	model->rescued = arena_array(arena, bool, policy->nframes);
}

static void
unlist(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;
	int index = sequence_index(&model->hot, frame);

	if (index >= 0)
		model->hot.items[index] = model->hot.items[--model->hot.length];
	sequence_remove(&model->fifo, frame);
}

static void
cool_one(Model *model)
{
	uint32 index = scale_to(pg_prng_uint32(&model->base.random), model->hot.length);
	Frame frame = (Frame) model->hot.items[index];

	unlist(&model->base, frame);
	model->rescued[frame] = false;
	sequence_append(&model->fifo, frame);
}

static void
relist(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;
	uint32 hot_limit = (uint32) (policy->capacity * (1 - policy->params[0]));

	for (int cooled = 0; cooled < 2; cooled++)
		if (model->hot.length > 0 && model->hot.length >= hot_limit)
			cool_one(model);
	sequence_append(&model->hot, frame);
}

static void
admit(Policy *policy, Frame frame, const Admission *admission)
{
	relist(policy, frame);
}

static void
hit(Policy *policy, Frame frame)
{
	((Model *) policy)->rescued[frame] = true;
}

static Frame
choose(Policy *policy)
{
	Model *model = (Model *) policy;

	for (;;)
	{
		if (model->fifo.length == 0)
			cool_one(model);
		if (!model->rescued[model->fifo.items[0]])
			return (Frame) model->fifo.items[0];
		relist(policy, (Frame) sequence_shift(&model->fifo));
	}
}

const PolicyKind model_cooling = {MODEL_CALLBACKS};
