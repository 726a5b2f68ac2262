/*
 * model_clock_pro.c
 *	  CLOCK-Pro with the paper's one circle, where the hot hand ends each test it passes.
 *
 * The circle starts at the hot hand.  It holds hot pages and those in their test:
 * a cached page by its frame, and an evicted one by its identity.
 */
#include "c.h"

#include "model.h"

typedef struct State
{
	bool hot;
	bool referenced;
	bool tested; /* it has begun a test, which may be over */
} State;

typedef struct Model
{
	Policy base;
	Sequence circle;
	Sequence cold;
	Sequence nonresident;
	State *states;
	int64 m_c;
} Model;

static void
setup(Policy *policy, Arena *arena)
{
	Model *model = (Model *) policy;

	sequence_setup(&model->circle, arena, 2 * policy->nframes + 2);
	sequence_setup(&model->cold, arena, policy->nframes);
	sequence_setup(&model->nonresident, arena, policy->nframes + 1);
	model->states = arena_array(arena, State, policy->nframes);
}

static int64
bounded_m_c(const Model *model)
{
	int64 m = model->base.capacity;

	return Max(Min(model->m_c, m - m / 100), Max(m / 100, 1));
}

static void
adapt(Model *model, int change)
{
	model->m_c = bounded_m_c(model) + change;
}

static bool
in_circle(const Model *model, uint64 item)
{
	return sequence_index(&model->circle, item) >= 0;
}

static void
place_at_head(Model *model, Frame frame, bool hot)
{
	model->states[frame].hot = hot;
	model->states[frame].tested = true;
	sequence_renew(&model->circle, frame, PG_INT32_MAX);
	if (!hot)
		sequence_append(&model->cold, frame);
}

static void
admit(Policy *policy, Frame frame, const Admission *admission)
{
	Model *model = (Model *) policy;
	bool in_test = !admission->ring && sequence_remove(&model->circle, admission->page);

	if (sequence_remove(&model->nonresident, admission->page))
		adapt(model, in_test ? 1 : -1);
	model->states[frame] = (State){0};
	sequence_remove(&model->circle, frame);
	if (admission->ring)
		sequence_append(&model->cold, frame);
	else
		place_at_head(model, frame, in_test || admission->warm);
}

static void
hit(Policy *policy, Frame frame)
{
	((Model *) policy)->states[frame].referenced = true;
}

static void
run_hand_hot(Model *model)
{
	uint64 item;

	do
		item = sequence_shift(&model->circle);
	while (item >= model->base.nframes || !model->states[item].hot ||
		   !policy_is_listed(&model->base, (Frame) item));

	if (model->states[item].referenced)
		place_at_head(model, (Frame) item, true);
	else
	{
		model->states[item] = (State){0};
		sequence_append(&model->cold, item);
	}
	model->states[item].referenced = false;
}

static Frame
choose(Policy *policy)
{
	Model *model = (Model *) policy;

	for (;;)
	{
		Frame frame;

		while (turn_is_over(policy, model->cold.length, policy->listed - model->cold.length) ||
			   policy->listed - model->cold.length > policy->capacity - bounded_m_c(model))
			run_hand_hot(model);
		frame = (Frame) model->cold.items[0];
		if (!model->states[frame].referenced)
			return frame;
		model->states[frame].referenced = false;
		sequence_shift(&model->cold);
		if (model->states[frame].tested)
			adapt(model, in_circle(model, frame) ? 1 : -1);
		place_at_head(model, frame, in_circle(model, frame));
	}
}

static void
unlist(Policy *policy, Frame frame)
{
	sequence_remove(&((Model *) policy)->cold, frame);
}

static void
relist(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;

	if (model->states[frame].hot)
		place_at_head(model, frame, true);
	else
		sequence_append(&model->cold, frame);
}

static void
remember(Policy *policy, Frame frame, PageId page)
{
	Model *model = (Model *) policy;
	Sequence *nonresident = &model->nonresident;

	if (in_circle(model, frame))
	{
		sequence_remove(&model->circle, page);
		model->circle.items[sequence_index(&model->circle, frame)] = page;
		sequence_renew(nonresident, page, PG_INT32_MAX);
	}
	else if (model->states[frame].tested)
		adapt(model, -1);

	while (nonresident->length > policy->capacity ||
		   (nonresident->length > 0 && !in_circle(model, nonresident->items[0])))
	{
		sequence_remove(&model->circle, sequence_shift(nonresident));
		adapt(model, -1);
	}
}

static void
describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	const Model *model = (const Model *) policy;

	if (model->states[frame].hot)
		place->queue = "hot";
	else
		place->queue = in_circle(model, frame) ? "test" : "cold";
}

const PolicyKind model_clock_pro = {MODEL_CALLBACKS, .remember = remember, .describe = describe};
