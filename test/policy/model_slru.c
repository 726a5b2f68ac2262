/*
 * model_slru.c
 *	  Segmented LRU, alone and as the main part of W-TinyLFU.  The model's sketch
 *	  has the real one's collisions, and halves all its counters at once.
 */
#include "c.h"

#include "policy/sketch.h"

#include "model.h"

enum
{
	PROBATION,
	PROTECTED,
	WINDOW
};

typedef struct Model
{
	Policy base;
	Sequence parts[3];
	int *part_of;
	Sketch counters;
	int additions;
} Model;

static void
setup(Policy *policy, Arena *arena)
{
	Model *model = (Model *) policy;

	for (size_t part = 0; part < lengthof(model->parts); part++)
		sequence_setup(&model->parts[part], arena, policy->nframes);
	model->part_of = arena_array(arena, int, policy->nframes);
	sketch_setup(&model->counters, arena, policy->nframes);
}

static void
unlist(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;

	sequence_remove(&model->parts[model->part_of[frame]], frame);
}

static void
relist(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;

	sequence_append(&model->parts[model->part_of[frame]], frame);
}

static void
move(Model *model, uint64 frame, int part)
{
	unlist(&model->base, (Frame) frame);
	model->part_of[frame] = part;
	relist(&model->base, (Frame) frame);
}

static void
promote(Model *model, Frame frame, double protected_size)
{
	move(model, frame, PROTECTED);
	for (int demoted = 0; demoted < 2; demoted++)
		if (model->parts[PROTECTED].length > protected_size)
			move(model, model->parts[PROTECTED].items[0], PROBATION);
}

static void
slru_hit(Policy *policy, Frame frame)
{
	promote((Model *) policy, frame, policy->capacity * policy->params[0]);
}

static Frame
slru_choose(Policy *policy)
{
	Sequence *parts = ((Model *) policy)->parts;

	return oldest_in_turn(policy, &parts[PROBATION], &parts[PROTECTED]);
}

static uint8 *
counter(Model *model, PageId page, int row)
{
	return &sketch_block(&model->counters, page)->counters[sketch_slot(page, row)];
}

static int
estimate(Model *model, PageId page)
{
	return Min(Min(*counter(model, page, 0), *counter(model, page, 1)),
			   Min(*counter(model, page, 2), *counter(model, page, 3)));
}

static void
add(Model *model, PageId page)
{
	int count = estimate(model, page) + 1;

	if (count > 15)
		return;
	for (int row = 0; row < 4; row++)
		*counter(model, page, row) = (uint8) Max(*counter(model, page, row), count);
	if (++model->additions < model->base.capacity * model->base.params[1])
		return;
	model->additions = 0;
	for (uint32 block = 0; block < model->counters.nblocks; block++)
		for (int slot = 0; slot < SKETCH_ROWS * SKETCH_COLUMNS; slot++)
			model->counters.blocks[block].counters[slot] /= 2;
}

static uint32
main_size(const Policy *policy)
{
	return policy->capacity - Max(1, (uint32) (policy->capacity * policy->params[0]));
}

static void
tiny_hit(Policy *policy, Frame frame)
{
	Model *model = (Model *) policy;

	if (model->part_of[frame] == WINDOW)
		move(model, frame, WINDOW);
	else
	{
		promote(model, frame, main_size(policy) * 0.8);
		add(model, policy->pages[frame]);
	}
}

static Frame
tiny_choose(Policy *policy)
{
	Model *model = (Model *) policy;
	uint32 in_main = model->parts[PROBATION].length + model->parts[PROTECTED].length;
	Frame victim = slru_choose(policy);

	if (!turn_is_over(policy, model->parts[WINDOW].length, in_main) && in_main <= main_size(policy))
	{
		Frame candidate = (Frame) model->parts[WINDOW].items[0];

		if (in_main > 0 &&
			estimate(model, policy->pages[candidate]) > estimate(model, policy->pages[victim]))
			move(model, candidate, PROBATION);
		else
			victim = candidate;
	}
	return victim;
}

static void
admit(Policy *policy, Frame frame, const Admission *admission)
{
	Model *model = (Model *) policy;
	Sequence *parts = model->parts;
	bool has_window = policy->kind->hit == tiny_hit;

	move(model, frame, has_window && !admission->warm ? WINDOW : PROBATION);
	if (has_window && !admission->ring)
		add(model, admission->page);
	if (admission->warm)
		policy->kind->hit(policy, frame);
	if (parts[WINDOW].length + main_size(policy) > policy->capacity &&
		parts[PROBATION].length + parts[PROTECTED].length < main_size(policy))
		move(model, parts[WINDOW].items[0], PROBATION);
}

static void
describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	static const char *const names[] = {"probation", "protected", "window"};

	place->queue = names[((const Model *) policy)->part_of[frame]];
}

const PolicyKind model_slru = {MODEL_WITH(slru_hit, slru_choose), .describe = describe};
const PolicyKind model_wtinylfu = {MODEL_WITH(tiny_hit, tiny_choose), .describe = describe};
