/*
 * sieve.c
 *	  SIEVE (Zhang, Yang, Yue, Vigfusson and Rashmi, 2024).
 *
 * A FIFO with a visited bit, and a hand that moves from old to new.  Survivors
 * keep their place, so new pages meet the hand sooner than they would in CLOCK.
 *
 * The paper knows no pins: a refused frame rejoins just behind the hand.
 */
#include "c.h"

#include "policy/hand.h"
#include "policy/registry.h"

#define FIFO 0

typedef struct Sieve
{
	HandPolicy hand;
	Frame under_hand; /* NO_FRAME to start again from the oldest */
} Sieve;

static void
sieve_setup(Policy *policy, Arena *arena)
{
	hand_policy_setup(policy, arena);
	((Sieve *) policy)->under_hand = NO_FRAME;
}

static void
sieve_admit(Policy *policy, Frame frame, const Admission *admission)
{
	hand_append((HandPolicy *) policy, FIFO, frame, admission->warm);
}

static Frame
sieve_choose(Policy *policy)
{
	Sieve *sieve = (Sieve *) policy;

	for (int step = 0;; step++)
	{
		if (sieve->under_hand == NO_FRAME)
			sieve->under_hand = lists_oldest(&sieve->hand.lists, FIFO);
		if (step == POLICY_MAX_STEPS || !take_reference_bit(&sieve->hand.counts[sieve->under_hand]))
			return sieve->under_hand;
		sieve->under_hand = lists_newer(&sieve->hand.lists, sieve->under_hand);
	}
}

static void
sieve_unlist(Policy *policy, Frame frame)
{
	Sieve *sieve = (Sieve *) policy;

	if (sieve->under_hand == frame)
		sieve->under_hand = lists_newer(&sieve->hand.lists, frame);
	lists_unlink(&sieve->hand.lists, frame);
}

static void
sieve_relist(Policy *policy, Frame frame)
{
	Sieve *sieve = (Sieve *) policy;

	lists_insert(&sieve->hand.lists, FIFO, frame, sieve->under_hand);
}

static void
sieve_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	*place = hand_place(policy, frame, "main");
}

static const char *
sieve_check(const Policy *policy, Frame first, Frame end)
{
	Frame frame = ((const Sieve *) policy)->under_hand;

	if (frame != NO_FRAME && (frame >= policy->nframes || !policy_is_listed(policy, frame)))
		return "the hand has left the queue";
	return list_policy_check(policy, first, end);
}

const PolicyKind policy_sieve = {
	.name = "sieve",
	.description = "A hand moves along a FIFO and evicts unvisited pages; the others stay in place",
	.locking = POLICY_LOCK_FREE_HITS,
	.struct_size = sizeof(Sieve),
	.setup = sieve_setup,
	.admit = sieve_admit,
	.hit = hand_policy_set_bit,
	.choose = sieve_choose,
	.unlist = sieve_unlist,
	.relist = sieve_relist,
	.describe = sieve_describe,
	.check = sieve_check,
};
