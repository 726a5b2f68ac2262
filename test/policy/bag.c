/*
 * bag.c
 *	  Listed frames in the order of a FrameSet, so that a model draws the same ones.
 */
#include "c.h"

#include "model.h"

void
bag_setup(Policy *policy, Arena *arena)
{
	sequence_setup(&((BagModel *) policy)->frames, arena, policy->nframes);
}

void
bag_add(Policy *policy, Frame frame)
{
	sequence_append(&((BagModel *) policy)->frames, frame);
}

void
bag_unlist(Policy *policy, Frame frame)
{
	Sequence *frames = &((BagModel *) policy)->frames;

	frames->items[sequence_index(frames, frame)] = frames->items[frames->length - 1];
	frames->length--;
}

/* A refusal is a use. */
void
bag_relist(Policy *policy, Frame frame)
{
	policy->kind->hit(policy, frame);
	bag_add(policy, frame);
}

Frame
bag_draw(Policy *policy)
{
	Sequence *frames = &((BagModel *) policy)->frames;

	return (Frame) frames->items[scale_to(pg_prng_uint32(&policy->random), frames->length)];
}

/* The first parameter is the size of the sample. */
Frame
bag_sample(Policy *policy, double (*value_of)(const Policy *policy, Frame frame))
{
	Frame victim = bag_draw(policy);

	for (int drawn = 1; drawn < policy->params[0]; drawn++)
	{
		Frame rival = bag_draw(policy);

		if (value_of(policy, rival) < value_of(policy, victim))
			victim = rival;
	}
	return victim;
}
