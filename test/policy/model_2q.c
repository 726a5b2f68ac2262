/*
 * model_2q.c
 *	  2Q as its paper lists it.
 */
#include "c.h"

#include "model.h"

typedef struct Model
{
	Policy base;
	Sequence a1in;
	Sequence a1out;
	Sequence am;
	bool *in_am;
} Model;

static void
setup(Policy *policy, Arena *arena)
{
	Model *model = (Model *) policy;

	sequence_setup(&model->a1in, arena, policy->nframes);
	sequence_setup(&model->a1out, arena, 2 * policy->nframes + 1);
	sequence_setup(&model->am, arena, policy->nframes);
	model->in_am = arena_array(arena, bool, policy->nframes);
}

static void
relist(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;

	sequence_append(model->in_am[frame] ? &model->am : &model->a1in, frame);
}

static void
admit(Policy *policy, Frame frame, const Admission *admission)
{
	Model *model = (Model *) policy;

	model->in_am[frame] = sequence_remove(&model->a1out, admission->page) || admission->warm;
	relist(policy, frame);
}

static void
hit(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;

	if (sequence_remove(&model->am, frame))
		sequence_append(&model->am, frame);
}

static Frame
choose(Policy *policy)
{
	Model *model = (Model *) policy;

	if (model->a1in.length > policy->capacity * policy->params[0])
		return oldest_in_turn(policy, &model->a1in, &model->am);
	return oldest_in_turn(policy, &model->am, &model->a1in);
}

static void
unlist(Policy *policy, Frame frame)
{
	sequence_remove(&((Model *) policy)->a1in, frame);
	sequence_remove(&((Model *) policy)->am, frame);
}

static void
remember(Policy *policy, Frame frame, PageId page)
{
	Model *model = (Model *) policy;

	if (!model->in_am[frame])
		sequence_renew(&model->a1out, page, (int64) (policy->capacity * policy->params[1]));
}

static void
describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	place->queue = ((const Model *) policy)->in_am[frame] ? "Am" : "A1in";
}

const PolicyKind model_2q = {MODEL_CALLBACKS, .remember = remember, .describe = describe};
