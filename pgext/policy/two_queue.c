/*
 * two_queue.c
 *	  2Q, the full version (Johnson and Shasha, 1994).
 *
 * A page starts in the FIFO A1in, where hits count for nothing because they are
 * mostly correlated.  It reaches the LRU list Am only by being read again while
 * A1out remembers it.
 */
#include "c.h"

#include "policy/ghosts.h"
#include "policy/registry.h"
#include "policy/two_queue.h"

enum
{
	A1IN,
	AM
};

#define A1OUT 0

typedef struct TwoQueue
{
	Policy base;
	Lists lists;
	Ghosts ghosts;
} TwoQueue;

static void
two_queue_setup(Policy *policy, Arena *arena)
{
	list_policy_setup(policy, arena);
	ghosts_setup(&((TwoQueue *) policy)->ghosts, arena,
				 policy_share(policy, policy->params[PARAM_A1OUT]));
}

static void
two_queue_admit(Policy *policy, Frame frame, const Admission *admission)
{
	TwoQueue *queues = (TwoQueue *) policy;
	bool returning = ghosts_take(&queues->ghosts, admission->page);

	lists_append(&queues->lists, returning || admission->warm ? AM : A1IN, frame);
}

static void
two_queue_hit(Policy *policy, Frame frame)
{
	Lists *lists = &((TwoQueue *) policy)->lists;

	if (lists_which(lists, frame) == AM)
		lists_move(lists, AM, frame);
}

static Frame
two_queue_choose(Policy *policy)
{
	Lists *lists = &((TwoQueue *) policy)->lists;
	bool a1in_over = lists_length(lists, A1IN) > policy_share(policy, policy->params[PARAM_A1IN]);

	return list_policy_victim(policy, a1in_over ? A1IN : AM);
}

static void
two_queue_remember(Policy *policy, Frame frame, PageId page)
{
	TwoQueue *queues = (TwoQueue *) policy;

	if (lists_which(&queues->lists, frame) == A1IN)
	{
		ghosts_add(&queues->ghosts, A1OUT, page);
		ghosts_trim(&queues->ghosts, A1OUT, policy_share(policy, policy->params[PARAM_A1OUT]));
	}
}

static void
two_queue_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	place->hot = lists_which(&((const TwoQueue *) policy)->lists, frame) == AM;
	place->queue = place->hot ? "Am" : "A1in";
}

static const char *
two_queue_check(const Policy *policy, Frame first, Frame end)
{
	return list_policy_check_with_ghosts(policy, &((const TwoQueue *) policy)->ghosts, first, end);
}

const PolicyKind policy_2q = {
	.name = "2q",
	.description = "New pages pass through a FIFO; only those read again soon join an LRU list",
	.locking = POLICY_LOCKED,
	.params =
		{
			[PARAM_A1IN] = {"a1in", "Share of the pool for pages on probation.", 0.25, 0.01, 0.9},
			[PARAM_A1OUT] = {"a1out", "Evicted pages remembered, as a share of the pool.", 0.5,
							 0.01, 2},
		},
	.struct_size = sizeof(TwoQueue),
	.setup = two_queue_setup,
	.admit = two_queue_admit,
	.hit = two_queue_hit,
	.choose = two_queue_choose,
	.unlist = list_policy_unlist,
	.relist = list_policy_relist,
	.describe = two_queue_describe,
	.check = two_queue_check,
	.remember = two_queue_remember,
	.prefetch = list_policy_prefetch,
};
