/*
 * model_lirs.c
 *	  LIRS as its paper lists it, with a stack that is pruned.
 *
 * The stack holds a cached page by its frame, and an evicted one by its identity.
 */
#include "c.h"

#include "model.h"

/* The stack never holds more than this for each frame: itself and two evicted pages. */
#define STACK_ROOM 3

typedef struct Model
{
	Policy base;
	Sequence stack;
	Sequence queue;
	Sequence nonresident;
	bool *is_lir;
} Model;

static void
setup(Policy *policy, Arena *arena)
{
	Model *model = (Model *) policy;

	sequence_setup(&model->stack, arena, STACK_ROOM * policy->nframes + 1);
	sequence_setup(&model->queue, arena, policy->nframes);
	sequence_setup(&model->nonresident, arena, 2 * policy->nframes + 1);
	model->is_lir = arena_array(arena, bool, policy->nframes);
}

static bool
is_listed_lir(const Model *model, uint64 item)
{
	return item < model->base.nframes && model->is_lir[item] &&
		   policy_is_listed(&model->base, (Frame) item);
}

static void
prune(Model *model)
{
	while (model->stack.length > 0 && !is_listed_lir(model, model->stack.items[0]))
		sequence_shift(&model->stack);
}

static uint32
lir_count(const Model *model)
{
	uint32 count = 0;

	for (uint32 i = 0; i < model->stack.length; i++)
		count += is_listed_lir(model, model->stack.items[i]);
	return count;
}

static uint32
lir_size(const Policy *policy)
{
	return policy->capacity - Max(1, (uint32) (policy->capacity * policy->params[0]));
}

static void
use(Model *model, Frame frame, bool as_lir)
{
	model->is_lir[frame] = as_lir;
	sequence_remove(&model->queue, frame);
	sequence_renew(&model->stack, frame, PG_INT32_MAX);
	if (!as_lir)
		sequence_append(&model->queue, frame);
	prune(model);
	for (int demoted = 0; demoted < 2 && lir_count(model) > lir_size(&model->base); demoted++)
	{
		model->is_lir[model->stack.items[0]] = false;
		sequence_append(&model->queue, model->stack.items[0]);
		prune(model);
	}
}

static void
admit(Policy *policy, Frame frame, const Admission *admission)
{
	Model *model = (Model *) policy;
	bool warming_up;

	model->is_lir[frame] = false;
	sequence_remove(&model->stack, frame);
	prune(model);
	if (admission->ring)
	{
		sequence_append(&model->queue, frame);
		return;
	}
	warming_up = lir_count(model) < lir_size(policy) &&
				 model->queue.length + lir_size(policy) >= policy->capacity;
	sequence_remove(&model->nonresident, admission->page);
	use(model, frame,
		sequence_remove(&model->stack, admission->page) || warming_up || admission->warm);
}

static void
hit(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;

	prune(model);
	use(model, frame, sequence_index(&model->stack, frame) >= 0);
}

static Frame
choose(Policy *policy)
{
	Model *model = (Model *) policy;

	prune(model);
	return (Frame) (turn_is_over(policy, model->queue.length, lir_count(model))
						? model->stack.items[0]
						: model->queue.items[0]);
}

/* A frame being removed still passes for listed, so the bottom one is taken out here. */
static void
unlist(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;

	sequence_remove(&model->queue, frame);
	if (sequence_index(&model->stack, frame) == 0)
		sequence_shift(&model->stack);
	prune(model);
}

static void
relist(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;

	if (model->is_lir[frame])
		use(model, frame, true);
	else
		sequence_append(&model->queue, frame);
}

static void
remember(Policy *policy, Frame frame, PageId page)
{
	Model *model = (Model *) policy;

	if (sequence_index(&model->stack, frame) < 0)
		return;
	sequence_remove(&model->stack, page);
	model->stack.items[sequence_index(&model->stack, frame)] = page;
	sequence_renew(&model->nonresident, page, PG_INT32_MAX);
	while (model->nonresident.length > Max(1, policy->capacity * policy->params[1]))
		sequence_remove(&model->stack, sequence_shift(&model->nonresident));
}

static void
describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	place->queue = ((const Model *) policy)->is_lir[frame] ? "LIR" : "HIR";
}

const PolicyKind model_lirs = {MODEL_CALLBACKS, .remember = remember, .describe = describe};
