/*
 * model_sieve.c
 *	  SIEVE as two queues: the frames behind the hand, and those ahead of it.
 */
#include "c.h"

#include "model.h"

typedef struct Model
{
	Policy base;
	Sequence behind;
	Sequence ahead; /* with none ahead the hand is off the end, and new frames are behind it */
	bool *visited;
} Model;

static void
setup(Policy *policy, Arena *arena)
{
	Model *model = (Model *) policy;

	sequence_setup(&model->behind, arena, policy->nframes);
	sequence_setup(&model->ahead, arena, policy->nframes);
	model->visited = arena_array(arena, bool, policy->nframes);
}

static void
relist(Policy *policy, Frame frame)
{
	sequence_append(&((Model *) policy)->behind, frame);
}

static void
admit(Policy *policy, Frame frame, const Admission *admission)
{
	Model *model = (Model *) policy;

	model->visited[frame] = admission->warm;
	sequence_append(model->ahead.length > 0 ? &model->ahead : &model->behind, frame);
}

static void
hit(Policy *policy, Frame frame)
{
	((Model *) policy)->visited[frame] = true;
}

static Frame
choose(Policy *policy)
{
	Model *model = (Model *) policy;

	for (;;)
	{
		if (model->ahead.length == 0)
			while (model->behind.length > 0)
				sequence_append(&model->ahead, sequence_shift(&model->behind));
		if (!model->visited[model->ahead.items[0]])
			return (Frame) model->ahead.items[0];
		model->visited[model->ahead.items[0]] = false;
		sequence_append(&model->behind, sequence_shift(&model->ahead));
	}
}

static void
unlist(Policy *policy, Frame frame)
{
	sequence_remove(&((Model *) policy)->behind, frame);
	sequence_remove(&((Model *) policy)->ahead, frame);
}

const PolicyKind model_sieve = {MODEL_CALLBACKS};
