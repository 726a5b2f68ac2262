/*
 * s3fifo.c
 *	  S3-FIFO (Yang, Zhang, Qiu, Yue and Vinayak, 2023).
 *
 * A new page passes through a small FIFO.  If it was hit often enough there it
 * joins the main FIFO, which gives a page another round for each hit, up to
 * three.  If not it is evicted, and a ghost FIFO lets it return straight to main.
 *
 * Unlike the paper, and like its authors' simulator, it is the main FIFO's size
 * that says which FIFO gives the victim.
 */
#include "c.h"

#include "policy/ghosts.h"
#include "policy/hand.h"
#include "policy/registry.h"

enum
{
	SMALL,
	MAIN
};

#define GHOST 0
#define MAX_COUNT 3

enum
{
	PARAM_SMALL,
	PARAM_GHOST,
	PARAM_THRESHOLD
};

typedef struct S3Fifo
{
	HandPolicy hand;
	Ghosts ghosts;
} S3Fifo;

/* The spare ghost is for the victim that makes room for the oldest ghost's page. */
static void
s3fifo_setup(Policy *policy, Arena *arena)
{
	hand_policy_setup(policy, arena);
	ghosts_setup(&((S3Fifo *) policy)->ghosts, arena,
				 policy_share(policy, policy->params[PARAM_GHOST]) + 1);
}

static void
s3fifo_admit(Policy *policy, Frame frame, const Admission *admission)
{
	S3Fifo *s3 = (S3Fifo *) policy;
	bool returning = ghosts_take(&s3->ghosts, admission->page);

	ghosts_trim(&s3->ghosts, GHOST, policy_share(policy, policy->params[PARAM_GHOST]));
	hand_append(&s3->hand, returning || admission->warm ? MAIN : SMALL, frame, 0);
}

/* At the limit it writes nothing, so a hot frame's cache line stays shared among cores. */
static void
s3fifo_hit(Policy *policy, Frame frame)
{
	HandPolicy *hand = (HandPolicy *) policy;
	int count = hand_count(hand, frame);

	if (count < MAX_COUNT)
		relaxed_store(&hand->counts[frame], (uint8) (count + 1));
}

static Frame
s3fifo_choose(Policy *policy)
{
	HandPolicy *hand = (HandPolicy *) policy;
	uint32 main_size = policy->capacity - policy_share(policy, policy->params[PARAM_SMALL]);

	if (list_policy_pick(policy, lists_length(&hand->lists, MAIN) > main_size ? MAIN : SMALL) ==
		MAIN)
		return hand_sweep(hand, MAIN);

	for (int step = 0; step < POLICY_MAX_STEPS && lists_length(&hand->lists, SMALL) > 0; step++)
	{
		Frame frame = lists_oldest(&hand->lists, SMALL);

		if (hand_count(hand, frame) < policy->params[PARAM_THRESHOLD])
			return frame;
		lists_unlink(&hand->lists, frame);
		hand_append(hand, MAIN, frame, 0);
	}
	return hand_sweep(hand, MAIN);
}

static void
s3fifo_remember(Policy *policy, Frame frame, PageId page)
{
	S3Fifo *s3 = (S3Fifo *) policy;

	if (lists_which(&s3->hand.lists, frame) == SMALL)
		ghosts_add(&s3->ghosts, GHOST, page);
}

static void
s3fifo_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	bool in_main = lists_which(&((const HandPolicy *) policy)->lists, frame) == MAIN;

	*place = hand_place(policy, frame, in_main ? "main" : "small");
	place->hot = in_main || place->score >= policy->params[PARAM_THRESHOLD];
}

static const char *
s3fifo_check(const Policy *policy, Frame first, Frame end)
{
	return list_policy_check_with_ghosts(policy, &((const S3Fifo *) policy)->ghosts, first, end);
}

const PolicyKind policy_s3fifo = {
	.name = "s3fifo",
	.description = "A small FIFO filters out pages used once, before a main FIFO with reinsertion",
	.locking = POLICY_LOCK_FREE_HITS,
	.params =
		{
			[PARAM_SMALL] = {"small", "Share of the pool for pages on probation.", 0.1, 0.01, 0.9},
			[PARAM_GHOST] = {"ghost", "Evicted pages remembered, as a share of the pool.", 0.9, 0,
							 2},
			[PARAM_THRESHOLD] = {"threshold", "Hits on probation that earn a page its place.", 2, 1,
								 MAX_COUNT, .integer = true},
		},
	.struct_size = sizeof(S3Fifo),
	.setup = s3fifo_setup,
	.admit = s3fifo_admit,
	.hit = s3fifo_hit,
	.choose = s3fifo_choose,
	.unlist = list_policy_unlist,
	.relist = list_policy_relist,
	.describe = s3fifo_describe,
	.check = s3fifo_check,
	.remember = s3fifo_remember,
};
