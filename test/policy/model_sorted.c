/*
 * model_sorted.c
 *	  The sorted forms of LRU and LRU-K: a full sort of each run, over the histories
 *	  of the LRU-K model.  LRU is the case whose parameters are all zero.
 */
#include "c.h"

#include "model_lru_k.h"

#define RUN_LENGTH 256

typedef struct Entry
{
	int class; /* 0 with fewer than K references, 1 with K, 2 within its correlated period */
	uint64 time;
	Frame frame;
} Entry;

typedef struct Model
{
	BagModel bag;
	Histories histories;
	Entry *run;
	uint32 taken;
	uint32 victims;
	uint32 cursor;
} Model;

static void
setup(Policy *policy, Arena *arena)
{
	bag_setup(policy, arena);
	histories_setup(&((Model *) policy)->histories, policy, arena);
	((Model *) policy)->run = arena_array(arena, Entry, RUN_LENGTH);
}

static void
admit(Policy *policy, Frame frame, const Admission *admission)
{
	histories_admit(&((Model *) policy)->histories, frame, admission);
	bag_add(policy, frame);
}

static void
hit(Policy *policy, Frame frame)
{
	histories_hit(&((Model *) policy)->histories, frame);
}

static Entry
entry_for(const Model *model, Frame frame)
{
	const History *history = &model->histories.frames[frame];
	int k = (int) model->bag.base.params[0];

	if (histories_within_period(&model->histories, frame))
		return (Entry){2, history->last, frame};
	if (k > 0 && history->hist[k - 1] != 0)
		return (Entry){1, history->hist[k - 1], frame};
	return (Entry){0, history->last, frame};
}

static int
compare(const void *left, const void *right)
{
	const Entry *a = left;
	const Entry *b = right;

	if (a->class != b->class)
		return a->class - b->class;
	if (a->time != b->time)
		return a->time < b->time ? -1 : 1;
	return (int) a->frame - (int) b->frame;
}

static Frame
choose(Policy *policy)
{
	Model *model = (Model *) policy;
	const Sequence *frames = &model->bag.frames;
	uint32 length = Min(frames->length, RUN_LENGTH);

	for (;;)
	{
		while (model->taken < model->victims)
		{
			Entry then = model->run[model->taken++];
			Entry now = entry_for(model, then.frame);

			if (policy_is_listed(policy, then.frame) && compare(&now, &then) <= 0)
				return then.frame;
		}
		for (uint32 i = 0; i < length; i++)
		{
			model->cursor = model->cursor < frames->length ? model->cursor : 0;
			model->run[i] = entry_for(model, (Frame) frames->items[model->cursor++]);
		}
		qsort(model->run, length, sizeof(Entry), compare);
		model->taken = 0;
		model->victims = length < 16 ? 1 : length / 16;
	}
}

static void
remember(Policy *policy, Frame frame, PageId page)
{
	histories_remember(&((Model *) policy)->histories, frame, page);
}

const PolicyKind model_lru_sorted = {BAG_MODEL_WITH(hit, choose)};
const PolicyKind model_lru_k_sorted = {BAG_MODEL_WITH(hit, choose), .remember = remember};
