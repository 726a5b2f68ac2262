/*
 * model_s3fifo.c
 *	  S3-FIFO as its paper lists it, with counts that are capped only when read.
 */
#include "c.h"

#include "model.h"

typedef struct Model
{
	Policy base;
	Sequence small;
	Sequence main;
	Sequence ghost;
	int *freq;
	Sequence **home;
} Model;

static void
setup(Policy *policy, Arena *arena)
{
	Model *model = (Model *) policy;

	sequence_setup(&model->small, arena, policy->nframes);
	sequence_setup(&model->main, arena, policy->nframes);
	sequence_setup(&model->ghost, arena, 2 * policy->nframes + 2);
	model->freq = arena_array(arena, int, policy->nframes);
	model->home = arena_array(arena, Sequence *, policy->nframes);
}

static void
insert(Model *model, Sequence *fifo, Frame frame, int freq)
{
	model->home[frame] = fifo;
	model->freq[frame] = freq;
	sequence_append(fifo, frame);
}

static void
admit(Policy *policy, Frame frame, const Admission *admission)
{
	Model *model = (Model *) policy;

	if (sequence_remove(&model->ghost, admission->page) || admission->warm)
		insert(model, &model->main, frame, 0);
	else
		insert(model, &model->small, frame, 0);
	sequence_trim(&model->ghost, (int64) (policy->capacity * policy->params[1]));
}

static void
hit(Policy *policy, Frame frame)
{
	((Model *) policy)->freq[frame]++;
}

static Frame
choose(Policy *policy)
{
	Model *model = (Model *) policy;
	bool main_over =
		model->main.length + (uint32) (policy->capacity * policy->params[0]) > policy->capacity;

	if (main_over ? turn_is_over(policy, model->main.length, model->small.length)
				  : !turn_is_over(policy, model->small.length, model->main.length))
		while (model->small.length > 0)
		{
			if (model->freq[model->small.items[0]] < policy->params[2])
				return (Frame) model->small.items[0];
			insert(model, &model->main, (Frame) sequence_shift(&model->small), 0);
		}

	while (model->freq[model->main.items[0]] > 0)
	{
		Frame frame = (Frame) sequence_shift(&model->main);

		insert(model, &model->main, frame, Min(model->freq[frame], 3) - 1);
	}
	return (Frame) model->main.items[0];
}

static void
unlist(Policy *policy, Frame frame)
{
	sequence_remove(((Model *) policy)->home[frame], frame);
}

static void
relist(Policy *policy, Frame frame)
{
	sequence_append(((Model *) policy)->home[frame], frame);
}

static void
remember(Policy *policy, Frame frame, PageId page)
{
	Model *model = (Model *) policy;

	if (model->home[frame] == &model->small)
		sequence_renew(&model->ghost, page, (int64) (policy->nframes * policy->params[1]) + 1);
}

static void
describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	const Model *model = (const Model *) policy;

	place->queue = model->home[frame] == &model->main ? "main" : "small";
}

const PolicyKind model_s3fifo = {MODEL_CALLBACKS, .remember = remember, .describe = describe};
