/*
 * wtinylfu.c
 *	  W-TinyLFU (Einziger, Friedman and Manes, 2017).
 *
 * A new page passes through a small LRU window.  It then joins the main part, a
 * segmented LRU, only if a sketch finds it more frequent than that part's victim.
 *
 * Unlike the paper there is no doorkeeper, and hits in the window are not counted,
 * because in a database they are mostly correlated.  The sketch is halved sooner
 * too, or the pages that an OLTP workload has moved on from keep new ones out.
 */
#include "c.h"

#include "policy/registry.h"
#include "policy/segments.h"
#include "policy/sketch.h"

#define WINDOW (PROTECTED + 1)
#define PROTECTED_SHARE 0.8 /* of the main part */

enum
{
	PARAM_WINDOW,
	PARAM_INTERVAL
};

typedef struct TinyLfu
{
	Policy base;
	Lists lists;
	Sketch sketch;
} TinyLfu;

static uint32
window_size(const Policy *policy)
{
	return Max(1, policy_share(policy, policy->params[PARAM_WINDOW]));
}

static uint32
main_size(const Policy *policy)
{
	return policy->capacity - window_size(policy);
}

static uint32
main_length(const TinyLfu *tiny)
{
	return lists_length(&tiny->lists, PROBATION) + lists_length(&tiny->lists, PROTECTED);
}

static uint32
frequency(const TinyLfu *tiny, Frame frame)
{
	return sketch_estimate(&tiny->sketch, policy_page(&tiny->base, frame));
}

static void
count_use(TinyLfu *tiny, PageId page)
{
	sketch_count(&tiny->sketch, page, tiny->base.capacity * tiny->base.params[PARAM_INTERVAL]);
}

static void
protect(TinyLfu *tiny, Frame frame)
{
	lists_move(&tiny->lists, PROTECTED, frame);
	segments_demote(&tiny->lists, (uint32) (main_size(&tiny->base) * PROTECTED_SHARE));
	count_use(tiny, policy_page(&tiny->base, frame));
}

static void
wtinylfu_setup(Policy *policy, Arena *arena)
{
	list_policy_setup(policy, arena);
	sketch_setup(&((TinyLfu *) policy)->sketch, arena, policy->nframes);
}

static void
wtinylfu_admit(Policy *policy, Frame frame, const Admission *admission)
{
	TinyLfu *tiny = (TinyLfu *) policy;

	lists_append(&tiny->lists, WINDOW, frame);
	if (admission->page != NO_PAGE)
		count_use(tiny, admission->page);
	if (admission->warm)
		protect(tiny, frame);

	/* While the main part has room, there is no contest. */
	if (lists_length(&tiny->lists, WINDOW) > window_size(policy) &&
		main_length(tiny) < main_size(policy))
		lists_move(&tiny->lists, PROBATION, lists_oldest(&tiny->lists, WINDOW));
}

static void
wtinylfu_hit(Policy *policy, Frame frame)
{
	TinyLfu *tiny = (TinyLfu *) policy;

	if (lists_which(&tiny->lists, frame) == WINDOW)
		lists_move(&tiny->lists, WINDOW, frame);
	else
		protect(tiny, frame);
}

/*
 * The contest does not wait for a full window.  With many frames proposed at once
 * the window is never full, and every page would get in without one.
 */
static Frame
wtinylfu_choose(Policy *policy)
{
	TinyLfu *tiny = (TinyLfu *) policy;
	Frame candidate = lists_oldest(&tiny->lists, WINDOW);
	Frame victim = list_policy_victim(policy, PROBATION);

	if (main_length(tiny) > main_size(policy) ||
		!policy_prefers(policy, lists_length(&tiny->lists, WINDOW), main_length(tiny)))
		return victim;
	if (victim == NO_FRAME || frequency(tiny, candidate) <= frequency(tiny, victim))
		return candidate;
	lists_move(&tiny->lists, PROBATION, candidate);
	return victim;
}

static void
wtinylfu_prefetch(const Policy *policy, Frame frame)
{
	prefetch_for_write(
		sketch_block(&((const TinyLfu *) policy)->sketch, policy_page(policy, frame)));
	list_policy_prefetch(policy, frame);
}

static void
wtinylfu_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	const TinyLfu *tiny = (const TinyLfu *) policy;

	if (lists_which(&tiny->lists, frame) == WINDOW)
		place->queue = "window";
	else
		*place = segments_place(&tiny->lists, frame);
	place->has_score = true;
	place->score = frequency(tiny, frame);
}

const PolicyKind policy_wtinylfu = {
	.name = "wtinylfu",
	.description =
		"A page leaves a small LRU window for the main part only if it is used more than the victim",
	.locking = POLICY_LOCKED,
	.params =
		{
			[PARAM_WINDOW] = {"window", "Share of the pool for new pages.", 0.01, 0.001, 0.9},
			[PARAM_INTERVAL] =
				{"interval",
				 "Counted uses between halvings of the sketch, as a multiple of the pool.", 2, 0.5,
				 100},
		},
	.struct_size = sizeof(TinyLfu),
	.setup = wtinylfu_setup,
	.admit = wtinylfu_admit,
	.hit = wtinylfu_hit,
	.choose = wtinylfu_choose,
	.unlist = list_policy_unlist,
	.relist = list_policy_relist,
	.describe = wtinylfu_describe,
	.check = list_policy_check,
	.prefetch = wtinylfu_prefetch,
};
