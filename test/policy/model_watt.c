/*
 * model_watt.c
 *	  WATT, with each log a sequence of epochs.
 */
#include "c.h"

#include "model.h"

typedef struct Logs
{
	uint64 room[2][9];
	Sequence accesses;
	Sequence writes;
} Logs;

typedef struct Model
{
	BagModel bag;
	Logs *logs;
	uint64 epoch;
	uint32 misses;
} Model;

static void
setup(Policy *policy, Arena *arena)
{
	bag_setup(policy, arena);
	((Model *) policy)->logs = arena_array(arena, Logs, policy->nframes);
	((Model *) policy)->epoch = 1;
}

static void
hit(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;

	if (policy->pages[frame] != NO_PAGE)
		sequence_renew(&model->logs[frame].accesses, model->epoch, 8);
}

static void
dirty(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;

	sequence_renew(&model->logs[frame].writes, model->epoch, 4);
}

static void
admit(Policy *policy, Frame frame, const Admission *admission)
{
	Model *model = (Model *) policy;
	Logs *logs = &model->logs[frame];

	if (4 * ++model->misses >= policy->capacity)
	{
		model->misses = 0;
		model->epoch++;
	}
	logs->accesses = (Sequence){logs->room[0]};
	logs->writes = (Sequence){logs->room[1]};
	if (admission->warm)
		sequence_append(&logs->accesses, model->epoch - 1);
	sequence_append(&logs->accesses, model->epoch);
	bag_add(policy, frame);
}

static double
frequency(const Sequence *log, uint64 epoch)
{
	static const double weights[] = {0.1, 2, 3, 4, 5, 6, 7, 8};
	double highest = 0;

	for (uint32 i = 0; i < log->length; i++)
		highest = Max(highest, weights[log->length - 1 - i] / (double) (epoch - log->items[i] + 1));
	return highest;
}

static double
value(const Policy *policy, Frame frame)
{
	const Model *model = (const Model *) policy;

	return frequency(&model->logs[frame].accesses, model->epoch) +
		   policy->params[1] * frequency(&model->logs[frame].writes, model->epoch);
}

static Frame
choose(Policy *policy)
{
	return bag_sample(policy, value);
}

const PolicyKind model_watt = {BAG_MODEL_WITH(hit, choose), .dirty = dirty};
