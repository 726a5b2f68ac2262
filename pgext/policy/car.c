/*
 * car.c
 *	  CAR, Clock with Adaptive Replacement (Bansal and Modha, 2004).
 *
 * Clock T1 holds pages seen once and clock T2 pages seen again.  B1 and B2
 * remember what each evicted, and a miss found there moves T1's target size in
 * that clock's favour.
 *
 * Unlike the paper, B1 and B2 together never hold much more than the pool's
 * size, even while drops have left the pool partly empty.
 */
#include "c.h"

#include "policy/ghosts.h"
#include "policy/registry.h"

/* B1 and B2 are the ghost lists of the same numbers. */
enum
{
	T1,
	T2
};

typedef struct Car
{
	Policy base;
	Lists lists;
	uint8 *referenced;
	char padding[PG_CACHE_LINE_SIZE]; /* hits read the pointer above */
	Ghosts ghosts;
	uint32 t1_target;
} Car;

static void
car_setup(Policy *policy, Arena *arena)
{
	Car *car = (Car *) policy;

	list_policy_setup(policy, arena);
	car->referenced = arena_array(arena, uint8, policy->nframes);
	ghosts_setup(&car->ghosts, arena, policy->nframes + 1);
}

static void
adapt_target(Car *car, int found_in)
{
	uint32 own = ghosts_length(&car->ghosts, found_in);
	uint32 other = ghosts_length(&car->ghosts, found_in == T1 ? T2 : T1);
	uint32 step = Max(1, other / own);

	if (found_in == T1)
		car->t1_target = Min(car->t1_target + step, car->base.capacity);
	else
		car->t1_target -= Min(step, car->t1_target);
}

/* Keeps |T1| + |B1| within c, and all four lists within 2c. */
static void
trim_history(Car *car)
{
	uint32 capacity = car->base.capacity;
	uint32 t1 = lists_length(&car->lists, T1);
	uint32 all_but_b2;

	ghosts_trim(&car->ghosts, T1, capacity - Min(t1, capacity));
	all_but_b2 = t1 + lists_length(&car->lists, T2) + ghosts_length(&car->ghosts, T1);
	ghosts_trim(&car->ghosts, T2, 2 * capacity - Min(all_but_b2, 2 * capacity));
}

static void
car_admit(Policy *policy, Frame frame, const Admission *admission)
{
	Car *car = (Car *) policy;
	Ghost ghost = ghosts_find(&car->ghosts, admission->page);

	if (ghost != NO_GHOST)
	{
		adapt_target(car, ghosts_which(&car->ghosts, ghost));
		ghosts_forget(&car->ghosts, ghost);
	}
	relaxed_store(&car->referenced[frame], 0);
	lists_append(&car->lists, ghost != NO_GHOST || admission->warm ? T2 : T1, frame);
	trim_history(car);
}

static void
car_hit(Policy *policy, Frame frame)
{
	set_reference_bit(&((Car *) policy)->referenced[frame]);
}

static Frame
car_choose(Policy *policy)
{
	Car *car = (Car *) policy;
	uint32 target = Max(1, Min(car->t1_target, policy->capacity));

	for (int step = 0;; step++)
	{
		bool from_t1 = lists_length(&car->lists, T1) >= target || !lists_length(&car->lists, T2);
		Frame frame = lists_oldest(&car->lists, from_t1 ? T1 : T2);

		if (step == POLICY_MAX_STEPS || !take_reference_bit(&car->referenced[frame]))
			return frame;
		lists_move(&car->lists, T2, frame);
	}
}

static void
car_remember(Policy *policy, Frame frame, PageId page)
{
	Car *car = (Car *) policy;

	ghosts_add(&car->ghosts, lists_which(&car->lists, frame), page);
}

static void
car_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	const Car *car = (const Car *) policy;
	bool in_t2 = lists_which(&car->lists, frame) == T2;
	bool referenced = relaxed_load(&car->referenced[frame]);

	*place = (PolicyPlace){in_t2 ? "T2" : "T1", .hot = in_t2 || referenced, .has_score = true,
						   .score = referenced};
}

static const char *
car_check(const Policy *policy, Frame first, Frame end)
{
	const Car *car = (const Car *) policy;
	const char *fault = list_policy_check(policy, first, end);

	if (car->t1_target > policy->nframes)
		return "the target size of T1 exceeds the pool";
	return fault ? fault : ghosts_check(&car->ghosts, policy, first, end);
}

const PolicyKind policy_car = {
	.name = "car",
	.description = "Two clocks, for recent and for frequent pages, that adapt their sizes",
	.locking = POLICY_LOCK_FREE_HITS,
	.struct_size = sizeof(Car),
	.setup = car_setup,
	.admit = car_admit,
	.hit = car_hit,
	.choose = car_choose,
	.unlist = list_policy_unlist,
	.relist = list_policy_relist,
	.describe = car_describe,
	.check = car_check,
	.remember = car_remember,
};
