/*
 * model_arc.c
 *	  ARC and CAR as their papers list them.  Index 0 is T1 or B1, and index 1 is T2 or B2.
 */
#include "c.h"

#include "model.h"

typedef struct Model
{
	Policy base;
	Sequence t[2];
	Sequence b[2];
	int64 p;
	bool *referenced;
	int *side;
} Model;

static void
setup(Policy *policy, Arena *arena)
{
	Model *model = (Model *) policy;

	for (int side = 0; side < 2; side++)
	{
		sequence_setup(&model->t[side], arena, policy->nframes);
		sequence_setup(&model->b[side], arena, policy->nframes + 1);
	}
	model->referenced = arena_array(arena, bool, policy->nframes);
	model->side = arena_array(arena, int, policy->nframes);
}

static void
relist(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;

	sequence_append(&model->t[model->side[frame]], frame);
}

static void
admit(Policy *policy, Frame frame, const Admission *admission)
{
	Model *model = (Model *) policy;
	int64 c = policy->capacity;
	int64 b1 = model->b[0].length;
	int64 b2 = model->b[1].length;

	model->side[frame] = 1;
	if (b1 > 0 && sequence_remove(&model->b[0], admission->page))
		model->p = Min(model->p + Max(1, b2 / b1), c);
	else if (b2 > 0 && sequence_remove(&model->b[1], admission->page))
		model->p = Max(model->p - Max(1, b1 / b2), 0);
	else
		model->side[frame] = admission->warm;
	model->referenced[frame] = false;
	relist(policy, frame);

	sequence_trim(&model->b[0], c - model->t[0].length);
	sequence_trim(&model->b[1],
				  2 * c - model->t[0].length - model->t[1].length - model->b[0].length);
}

static void
car_hit(Policy *policy, Frame frame)
{
	((Model *) policy)->referenced[frame] = true;
}

static Frame
car_choose(Policy *policy)
{
	Model *model = (Model *) policy;

	for (;;)
	{
		int side = model->t[0].length < Max(1, Min(model->p, policy->capacity));
		Frame head = oldest_in_turn(policy, &model->t[side], &model->t[!side]);

		if (!model->referenced[head])
			return head;
		sequence_shift(&model->t[model->side[head]]);
		model->referenced[head] = false;
		model->side[head] = 1;
		relist(policy, head);
	}
}

static void
unlist(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;

	sequence_remove(&model->t[model->side[frame]], frame);
}

static void
remember(Policy *policy, Frame frame, PageId page)
{
	Model *model = (Model *) policy;

	sequence_remove(&model->b[0], page);
	sequence_remove(&model->b[1], page);
	if (model->b[0].length + model->b[1].length > policy->nframes)
		sequence_shift(&model->b[model->b[1].length > model->b[0].length]);
	sequence_append(&model->b[model->side[frame]], page);
}

static void
describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	place->queue = ((const Model *) policy)->side[frame] ? "T2" : "T1";
}

static void
arc_hit(Policy *policy, Frame frame)
{
	unlist(policy, frame);
	((Model *) policy)->side[frame] = 1;
	relist(policy, frame);
}

static Frame
arc_choose(Policy *policy)
{
	Model *model = (Model *) policy;
	int side = model->t[0].length <= Min(model->p, policy->capacity);

	return oldest_in_turn(policy, &model->t[side], &model->t[!side]);
}

const PolicyKind model_arc = {MODEL_WITH(arc_hit, arc_choose), .remember = remember,
							  .describe = describe};
const PolicyKind model_car = {MODEL_WITH(car_hit, car_choose), .remember = remember,
							  .describe = describe};
