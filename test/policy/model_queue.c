/*
 * model_queue.c
 *	  FIFO, FILO, LRU and MRU by a time per frame, and a search for the least or greatest.
 */
#include "c.h"

#include "model.h"

typedef struct Model
{
	Policy base;
	int64 now;
	int64 *times;
	Sequence retry;
	int checks;
} Model;

static void
setup(Policy *policy, Arena *arena)
{
	((Model *) policy)->times = arena_array(arena, int64, policy->nframes);
	sequence_setup(&((Model *) policy)->retry, arena, policy->nframes);
}

static void
unlist(Policy *policy, Frame frame)
{
	sequence_remove(&((Model *) policy)->retry, frame);
}

static void
use(Policy *policy, Frame frame)
{
	unlist(policy, frame);
	((Model *) policy)->times[frame] = ++((Model *) policy)->now;
}

static Frame
search(Policy *policy, int sign)
{
	Model *model = (Model *) policy;
	Frame best = NO_FRAME;

	for (Frame frame = 0; frame < policy->nframes; frame++)
		if (policy_is_listed(policy, frame) && sequence_index(&model->retry, frame) < 0 &&
			(best == NO_FRAME || sign * model->times[frame] < sign * model->times[best]))
			best = frame;

	model->checks = model->retry.length > 0 && best != NO_FRAME ? (model->checks + 1) % 8 : 0;
	return model->retry.length > 0 && model->checks == 0 ? (Frame) model->retry.items[0] : best;
}

static Frame
earliest(Policy *policy)
{
	return search(policy, 1);
}

static Frame
latest(Policy *policy)
{
	return search(policy, -1);
}

static void
admit(Policy *policy, Frame frame, const Admission *admission)
{
	use(policy, frame);
	if (admission->warm && policy->kind->choose == latest)
		((Model *) policy)->times[frame] *= -1;
}

static void
relist(Policy *policy, Frame frame)
{
	if (policy->kind->hit == use && policy->kind->choose == earliest)
		use(policy, frame);
	else
		sequence_append(&((Model *) policy)->retry, frame);
}

const PolicyKind model_fifo = {MODEL_WITH(policy_ignore_hit, earliest)};
const PolicyKind model_filo = {MODEL_WITH(policy_ignore_hit, latest)};
const PolicyKind model_lru = {MODEL_WITH(use, earliest)};
const PolicyKind model_mru = {MODEL_WITH(use, latest)};
