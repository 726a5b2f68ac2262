/*
 * lirs.c
 *	  LIRS, the Low Inter-reference Recency Set (Jiang and Zhang, 2002).
 *
 * Most frames hold LIR pages, and the victim is the oldest in a small queue of HIR
 * pages.  A HIR page takes the place of the least recent LIR page if it is used
 * again while still in the recency stack, which ends at that LIR page.
 *
 * The stack is not kept, as pruning it can take a scan: a page is in it if its
 * last use is later than the least recent LIR page's.  Unlike the paper, only so
 * many evicted pages are remembered, and an empty pool fills the HIR queue first.
 */
#include "c.h"

#include "policy/ghosts.h"
#include "policy/registry.h"

enum
{
	HIR,
	LIR
};

#define NONRESIDENT 0
#define NEVER 0

enum
{
	PARAM_HIR,
	PARAM_NONRESIDENT
};

typedef struct Lirs
{
	Policy base;
	Lists lists;
	Ghosts ghosts;
	uint64 now;
	uint64 *last_use;
	uint64 *ghost_last_use;
} Lirs;

static uint32
hir_size(const Policy *policy)
{
	return Max(1, policy_share(policy, policy->params[PARAM_HIR]));
}

static uint32
nonresident_size(const Policy *policy)
{
	return Max(1, policy_share(policy, policy->params[PARAM_NONRESIDENT]));
}

static bool
is_in_stack(const Lirs *lirs, uint64 last_use)
{
	Frame bottom = lists_oldest(&lirs->lists, LIR);

	return bottom != NO_FRAME && last_use > lirs->last_use[bottom];
}

static void
lirs_setup(Policy *policy, Arena *arena)
{
	Lirs *lirs = (Lirs *) policy;

	list_policy_setup(policy, arena);
	ghosts_setup(&lirs->ghosts, arena, nonresident_size(policy));
	lirs->last_use = arena_array(arena, uint64, policy->nframes);
	lirs->ghost_last_use = arena_array(arena, uint64, nonresident_size(policy));
}

/* Puts an unlinked frame on top of the stack.  Demoting two catches up with a cut in capacity. */
static void
push(Lirs *lirs, int list, Frame frame)
{
	uint32 lir_size = lirs->base.capacity - hir_size(&lirs->base);

	lirs->last_use[frame] = ++lirs->now;
	lists_append(&lirs->lists, list, frame);
	for (int i = 0; i < 2 && lists_length(&lirs->lists, LIR) > lir_size; i++)
		lists_move(&lirs->lists, HIR, lists_oldest(&lirs->lists, LIR));
}

static void
lirs_admit(Policy *policy, Frame frame, const Admission *admission)
{
	Lirs *lirs = (Lirs *) policy;
	Ghost ghost = ghosts_find(&lirs->ghosts, admission->page);
	bool reused = ghost != NO_GHOST && is_in_stack(lirs, lirs->ghost_last_use[ghost]);

	/* Proposals empty the HIR queue first, so they do not pass for room among the LIR pages. */
	bool has_room = lists_length(&lirs->lists, HIR) >= hir_size(policy) &&
					lists_length(&lirs->lists, LIR) + hir_size(policy) < policy->capacity;

	if (ghost != NO_GHOST)
		ghosts_forget(&lirs->ghosts, ghost);
	if (admission->ring)
	{
		lirs->last_use[frame] = NEVER;
		lists_append(&lirs->lists, HIR, frame);
	}
	else
		push(lirs, reused || has_room || admission->warm ? LIR : HIR, frame);
}

static void
lirs_hit(Policy *policy, Frame frame)
{
	Lirs *lirs = (Lirs *) policy;
	bool is_lir =
		lists_which(&lirs->lists, frame) == LIR || is_in_stack(lirs, lirs->last_use[frame]);

	lists_unlink(&lirs->lists, frame);
	push(lirs, is_lir ? LIR : HIR, frame);
}

static Frame
lirs_choose(Policy *policy)
{
	return list_policy_victim(policy, HIR);
}

/* The LIR list must stay in order of last use. */
static void
lirs_relist(Policy *policy, Frame frame)
{
	Lirs *lirs = (Lirs *) policy;

	if (lists_which(&lirs->lists, frame) == LIR)
		push(lirs, LIR, frame);
	else
		lists_append(&lirs->lists, HIR, frame);
}

static void
lirs_remember(Policy *policy, Frame frame, PageId page)
{
	Lirs *lirs = (Lirs *) policy;

	if (!is_in_stack(lirs, lirs->last_use[frame]))
		return;
	lirs->ghost_last_use[ghosts_add(&lirs->ghosts, NONRESIDENT, page)] = lirs->last_use[frame];
	ghosts_trim(&lirs->ghosts, NONRESIDENT, nonresident_size(policy));
}

static void
lirs_prefetch(const Policy *policy, Frame frame)
{
	prefetch_for_write(&((const Lirs *) policy)->last_use[frame]);
	list_policy_prefetch(policy, frame);
}

static void
lirs_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	place->hot = lists_which(&((const Lirs *) policy)->lists, frame) == LIR;
	place->queue = place->hot ? "LIR" : "HIR";
}

static const char *
lirs_check(const Policy *policy, Frame first, Frame end)
{
	const Lirs *lirs = (const Lirs *) policy;
	const char *fault = list_policy_check_with_ghosts(policy, &lirs->ghosts, first, end);

	for (Frame frame = first; frame < end && fault == NULL; frame++)
		if (policy_is_listed(policy, frame) && lists_which(&lirs->lists, frame) == LIR &&
			frame != lists_oldest(&lirs->lists, LIR) && !is_in_stack(lirs, lirs->last_use[frame]))
			fault = "a LIR page lies below the bottom of the stack";
	return fault;
}

const PolicyKind policy_lirs = {
	.name = "lirs",
	.description = "Keeps the pages whose last two uses were closest together",
	.locking = POLICY_LOCKED,
	.params =
		{
			[PARAM_HIR] = {"hir", "Share of the pool for pages on probation.", 0.01, 0.001, 0.9},
			[PARAM_NONRESIDENT] = {"nonresident",
								   "Evicted pages remembered, as a share of the pool.", 1, 0.01, 2},
		},
	.struct_size = sizeof(Lirs),
	.setup = lirs_setup,
	.admit = lirs_admit,
	.hit = lirs_hit,
	.choose = lirs_choose,
	.unlist = list_policy_unlist,
	.relist = lirs_relist,
	.describe = lirs_describe,
	.check = lirs_check,
	.remember = lirs_remember,
	.prefetch = lirs_prefetch,
};
