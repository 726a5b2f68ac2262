/*
 * model_lrd.c
 *	  LRD, with every frame's age and count brought up to date at every miss.
 */
#include "c.h"

#include "model.h"

typedef struct Model
{
	BagModel bag;
	int *references;
	int *ages;
	int since_halving;
} Model;

static void
setup(Policy *policy, Arena *arena)
{
	bag_setup(policy, arena);
	((Model *) policy)->references = arena_array(arena, int, policy->nframes);
	((Model *) policy)->ages = arena_array(arena, int, policy->nframes);
}

/* V1 has no interval among its parameters. */
static void
admit(Policy *policy, Frame frame, const Admission *admission)
{
	Model *model = (Model *) policy;
	bool halve =
		policy->params[1] > 0 && ++model->since_halving >= policy->params[1] * policy->capacity;

	for (Frame other = 0; other < policy->nframes; other++)
	{
		model->ages[other]++;
		model->references[other] /= halve ? 2 : 1;
	}
	if (halve)
		model->since_halving = 0;
	model->ages[frame] = 1;
	model->references[frame] = 1 + admission->warm;
	bag_add(policy, frame);
}

static void
hit(Policy *policy, Frame frame)
{
	((Model *) policy)->references[frame]++;
}

static double
density(const Policy *policy, Frame frame)
{
	const Model *model = (const Model *) policy;

	return (double) model->references[frame] / model->ages[frame];
}

static Frame
choose(Policy *policy)
{
	return bag_sample(policy, density);
}

const PolicyKind model_lrd_v1 = {BAG_MODEL_WITH(hit, choose)};
const PolicyKind model_lrd_v2 = {BAG_MODEL_WITH(hit, choose)};
