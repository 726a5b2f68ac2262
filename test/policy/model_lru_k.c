/*
 * model_lru_k.c
 *	  LRU-K as its paper lists it: histories by page, and a search of all frames.
 */
#include "c.h"

#include "model_lru_k.h"

/* The real policy moves no more frames than this out of their period per victim. */
#define EXPIRIES_PER_MISS 64

typedef struct Model
{
	Policy base;
	Histories histories;
	Sequence recent;
	Sequence eligible;
} Model;

void
histories_setup(Histories *all, const Policy *policy, Arena *arena)
{
	all->policy = policy;
	all->now = 1;
	sequence_setup(&all->retained_pages, arena, policy->nframes + 1);
	all->frames = arena_array(arena, History, policy->nframes);
	all->retained = arena_array(arena, History, policy->nframes + 1);
}

bool
histories_within_period(const Histories *all, Frame frame)
{
	return all->now - all->frames[frame].last <
		   (uint64) (all->policy->capacity * all->policy->params[1]);
}

/* The slot that holds the page's history, or failing that one that is out of use. */
static History *
slot_for(Histories *all, PageId page)
{
	History *slot = all->retained;

	for (uint32 i = 0; i <= all->policy->nframes; i++)
		if (all->retained[i].page == page)
			return &all->retained[i];
	while (sequence_index(&all->retained_pages, slot->page) >= 0)
		slot++;
	return slot;
}

void
histories_admit(Histories *all, Frame frame, const Admission *admission)
{
	History *history = &all->frames[frame];
	bool known = sequence_remove(&all->retained_pages, admission->page);

	history->last = history->hist[0] = ++all->now;
	for (int i = 1; i < MAX_K; i++)
		if (known)
			history->hist[i] = slot_for(all, admission->page)->hist[i - 1];
		else
			history->hist[i] = admission->warm ? all->now : 0;
}

void
histories_hit(Histories *all, Frame frame)
{
	History *history = &all->frames[frame];

	if (!histories_within_period(all, frame))
	{
		uint64 period = history->last - history->hist[0];

		for (int i = MAX_K - 1; i > 0; i--)
			history->hist[i] = history->hist[i - 1] ? history->hist[i - 1] + period : 0;
		history->hist[0] = all->now;
	}
	history->last = all->now;
}

void
histories_remember(Histories *all, Frame frame, PageId page)
{
	History *slot = slot_for(all, page);

	*slot = all->frames[frame];
	slot->page = page;
	sequence_renew(&all->retained_pages, page,
				   (int64) (all->policy->capacity * all->policy->params[2]));
}

static void
setup(Policy *policy, Arena *arena)
{
	Model *model = (Model *) policy;

	histories_setup(&model->histories, policy, arena);
	sequence_setup(&model->recent, arena, policy->nframes);
	sequence_setup(&model->eligible, arena, policy->nframes);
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

static void
admit(Policy *policy, Frame frame, const Admission *admission)
{
	histories_admit(&((Model *) policy)->histories, frame, admission);
	relist(policy, frame);
}

static void
hit(Policy *policy, Frame frame)
{
	histories_hit(&((Model *) policy)->histories, frame);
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

	for (int i = 0; i < EXPIRIES_PER_MISS && policy->refusals == 0; i++)
		if (model->recent.length > 0 &&
			!histories_within_period(&model->histories, (Frame) model->recent.items[0]))
			sequence_append(&model->eligible, sequence_shift(&model->recent));

	for (uint32 i = 0; i < model->eligible.length; i++)
	{
		Frame frame = (Frame) model->eligible.items[i];
		uint64 time = model->histories.frames[frame].hist[kth];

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
	histories_remember(&((Model *) policy)->histories, frame, page);
}

const PolicyKind model_lru_k = {MODEL_CALLBACKS, .remember = remember};
