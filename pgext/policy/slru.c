/*
 * slru.c
 *	  Segmented LRU (Karedla, Love and Wherry, 1994).
 *
 * A page starts on probation, and a hit moves it to the protected segment, whose
 * least recently used page then goes back on probation.  As published.
 */
#include "c.h"

#include "policy/registry.h"
#include "policy/segments.h"

#define PARAM_PROTECTED 0

static void
slru_hit(Policy *policy, Frame frame)
{
	Lists *lists = &((ListPolicy *) policy)->lists;

	lists_move(lists, PROTECTED, frame);
	segments_demote(lists, policy_share(policy, policy->params[PARAM_PROTECTED]));
}

static void
slru_admit(Policy *policy, Frame frame, const Admission *admission)
{
	lists_append(&((ListPolicy *) policy)->lists, PROBATION, frame);
	if (admission->warm)
		slru_hit(policy, frame);
}

static Frame
slru_choose(Policy *policy)
{
	return list_policy_victim(policy, PROBATION);
}

static void
slru_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	*place = segments_place(&((const ListPolicy *) policy)->lists, frame);
}

const PolicyKind policy_slru = {
	.name = "slru",
	.description = "Two LRU lists: a hit moves a page from probation to the protected one",
	.locking = POLICY_LOCKED,
	.params = {[PARAM_PROTECTED] = {"protected", "Share of the pool for pages that were hit.", 0.8,
									0.1, 0.9}},
	.struct_size = sizeof(ListPolicy),
	.setup = list_policy_setup,
	.admit = slru_admit,
	.hit = slru_hit,
	.choose = slru_choose,
	.unlist = list_policy_unlist,
	.relist = list_policy_relist,
	.describe = slru_describe,
	.check = list_policy_check,
	.prefetch = list_policy_prefetch,
};
