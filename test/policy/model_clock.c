/*
 * model_clock.c
 *	  CLOCK, GCLOCK and DGCLOCK as a queue that gives a frame a chance per count.
 */
#include "c.h"

#include "model.h"

typedef struct Model
{
	Policy base;
	Sequence circle;
	double *chances;
	PageKind *kinds;
} Model;

static void
setup(Policy *policy, Arena *arena)
{
	Model *model = (Model *) policy;

	sequence_setup(&model->circle, arena, policy->nframes);
	model->chances = arena_array(arena, double, policy->nframes);
	model->kinds = arena_array(arena, PageKind, policy->nframes);
}

static void
relist(Policy *policy, Frame frame)
{
	sequence_append(&((Model *) policy)->circle, frame);
}

static void
classify(Policy *policy, Frame frame, PageKind kind)
{
	((Model *) policy)->kinds[frame] = kind;
}

static void
admit(Policy *policy, Frame frame, const Admission *admission)
{
	((Model *) policy)->chances[frame] = 0;
	classify(policy, frame, page_fork(policy->pages[frame]) ? PAGE_METADATA : PAGE_HEAP);
	if (admission->warm)
		policy->kind->hit(policy, frame);
	relist(policy, frame);
}

static void
set_bit(Policy *policy, Frame frame)
{
	((Model *) policy)->chances[frame] = 1;
}

static void
add_one(Policy *policy, Frame frame)
{
	if (((Model *) policy)->chances[frame] < policy->params[0])
		((Model *) policy)->chances[frame]++;
}

static void
set_k(Policy *policy, Frame frame)
{
	((Model *) policy)->chances[frame] = policy->params[0];
}

/* A page that turns out to be of a lighter kind keeps what it has. */
static void
add_weight(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;
	double weight = policy->params[model->kinds[frame]];

	for (int i = 0; i < weight && model->chances[frame] < 8 * weight; i++)
		model->chances[frame]++;
}

static void
set_weight(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;

	model->chances[frame] = Max(model->chances[frame], policy->params[model->kinds[frame]]);
}

static Frame
choose(Policy *policy)
{
	Model *model = (Model *) policy;

	for (int step = 0; step < POLICY_MAX_STEPS && model->chances[model->circle.items[0]] > 0;
		 step++)
	{
		Frame spared = (Frame) sequence_shift(&model->circle);

		model->chances[spared]--;
		relist(policy, spared);
	}
	return (Frame) model->circle.items[0];
}

static void
unlist(Policy *policy, Frame frame)
{
	sequence_remove(&((Model *) policy)->circle, frame);
}

const PolicyKind model_clock = {MODEL_WITH(set_bit, choose)};
const PolicyKind model_gclock_v1 = {MODEL_WITH(add_one, choose)};
const PolicyKind model_gclock_v2 = {MODEL_WITH(set_k, choose)};
const PolicyKind model_dgclock_v1 = {MODEL_WITH(add_weight, choose), .classify = classify};
const PolicyKind model_dgclock_v2 = {MODEL_WITH(set_weight, choose), .classify = classify};
