/*
 * model_lru_k.c
 *	  LRU-K as its paper lists it: histories by page, and a search of all frames.
 */
#include "c.h"

#include "model.h"

#define MAX_K 3

/* The real policy moves no more frames than this out of their period per victim. */
#define EXPIRIES_PER_MISS 64

typedef struct History
{
	PageId page;
	uint64 last;
	uint64 hist[MAX_K];
} History;

typedef struct Model
{
	Policy base;
	uint64 now;
	Sequence recent;
	Sequence eligible;
	Sequence retained_pages;
	History *frames;
	History *retained;
} Model;

static void
setup(Policy *policy, Arena *arena)
{
	Model *model = (Model *) policy;

	model->now = 1;
	sequence_setup(&model->recent, arena, policy->nframes);
	sequence_setup(&model->eligible, arena, policy->nframes);
	sequence_setup(&model->retained_pages, arena, policy->nframes + 1);
	model->frames = arena_array(arena, History, policy->nframes);
	model->retained = arena_array(arena, History, policy->nframes + 1);
}

static bool
within_period(const Model *model, Frame frame)
{
	return model->now - model->frames[frame].last <
		   (uint64) (model->base.capacity * model->base.params[1]);
}

static void
relist(Policy *policy, Frame frame)
{
	sequence_append(&((Model *) policy)->recent, frame);
}

static void
unlist(Policy *policy, Frame frame)
{
	sequence_remove(&((Model *) policy)->recent, frame);
	sequence_remove(&((Model *) policy)->eligible, frame);
}

/* The slot that holds the page's history, or failing that one that is out of use. */
static History *
slot_for(Model *model, PageId page)
{
	History *slot = model->retained;

	for (uint32 i = 0; i <= model->base.nframes; i++)
		if (model->retained[i].page == page)
			return &model->retained[i];
	while (sequence_index(&model->retained_pages, slot->page) >= 0)
		slot++;
	return slot;
}

static void
admit(Policy *policy, Frame frame, const Admission *admission)
{
	Model *model = (Model *) policy;
	History *history = &model->frames[frame];
	bool known = sequence_remove(&model->retained_pages, admission->page);

	history->last = history->hist[0] = ++model->now;
	for (int i = 1; i < MAX_K; i++)
		if (known)
			history->hist[i] = slot_for(model, admission->page)->hist[i - 1];
		else
			history->hist[i] = admission->warm ? model->now : 0;
	relist(policy, frame);
}

static void
hit(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;
	History *history = &model->frames[frame];

	if (!within_period(model, frame))
	{
		uint64 period = history->last - history->hist[0];

		for (int i = MAX_K - 1; i > 0; i--)
			history->hist[i] = history->hist[i - 1] ? history->hist[i - 1] + period : 0;
		history->hist[0] = model->now;
	}
	history->last = model->now;
	unlist(policy, frame);
	relist(policy, frame);
}

static Frame
choose(Policy *policy)
{
	Model *model = (Model *) policy;
	int kth = (int) policy->params[0] - 1;
	Frame victim = NO_FRAME;
	uint64 oldest = PG_UINT64_MAX;

	for (int i = 0; i < EXPIRIES_PER_MISS; i++)
		if (model->recent.length > 0 && !within_period(model, (Frame) model->recent.items[0]))
			sequence_append(&model->eligible, sequence_shift(&model->recent));

	for (uint32 i = 0; i < model->eligible.length; i++)
	{
		Frame frame = (Frame) model->eligible.items[i];
		uint64 time = model->frames[frame].hist[kth];

		if (time == 0)
			return frame;
		if (time < oldest || (time == oldest && frame < victim))
		{
			victim = frame;
			oldest = time;
		}
	}
	return victim != NO_FRAME ? victim : (Frame) model->recent.items[0];
}

static void
remember(Policy *policy, Frame frame, PageId page)
{
	Model *model = (Model *) policy;
	History *slot = slot_for(model, page);

	*slot = model->frames[frame];
	slot->page = page;
	sequence_remove(&model->retained_pages, page);
	sequence_append(&model->retained_pages, page);
	sequence_trim(&model->retained_pages, (int64) (policy->capacity * policy->params[2]));
}

const PolicyKind model_lru_k = {MODEL_CALLBACKS, .remember = remember};
