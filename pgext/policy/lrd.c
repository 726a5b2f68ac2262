/*
 * lrd.c
 *	  LRD, Least Reference Density (Effelsberg and Haerder, 1984).
 *
 * The victim has the fewest references for the time since its admission.  V2
 * also halves all counts at intervals.
 *
 * Unlike the paper, time is counted in misses, so that hits share no counter,
 * and the victim is the lowest of a random sample, as the exact one costs a scan.
 */
#include "c.h"

#include "policy/epochs.h"
#include "policy/registry.h"
#include "policy/set_policy.h"

enum
{
	PARAM_SAMPLE,
	PARAM_INTERVAL
};

typedef struct LrdFrame
{
	uint64 admitted;
	uint32 references; /* stops at its maximum, and is halved only when looked at */
	uint32 counted_in; /* the epoch for which that is right */
} LrdFrame;

typedef struct Lrd
{
	SetPolicy set;
	LrdFrame *frames;
	Epochs epochs; /* stand still in V1 */
	uint64 now;
} Lrd;

static void
lrd_setup(Policy *policy, Arena *arena)
{
	set_policy_setup(policy, arena);
	((Lrd *) policy)->frames = arena_array(arena, LrdFrame, policy->nframes);
}

static inline uint32
references_in(const LrdFrame *entry, uint32 epoch)
{
	return halved(relaxed_load(&entry->references), epoch - relaxed_load(&entry->counted_in));
}

static inline void
set_references(LrdFrame *entry, uint32 references, uint32 epoch)
{
	relaxed_store(&entry->references, references);
	relaxed_store(&entry->counted_in, epoch);
}

static void
lrd_v1_admit(Policy *policy, Frame frame, const Admission *admission)
{
	Lrd *lrd = (Lrd *) policy;

	lrd->frames[frame].admitted = lrd->now++;
	set_references(&lrd->frames[frame], admission->warm ? 2 : 1, epochs_current(&lrd->epochs));
	set_policy_add(policy, frame);
}

static void
lrd_v2_admit(Policy *policy, Frame frame, const Admission *admission)
{
	epochs_tick(&((Lrd *) policy)->epochs, policy->capacity * policy->params[PARAM_INTERVAL]);
	lrd_v1_admit(policy, frame, admission);
}

/* A race can lose a reference or a halving, which only moves an eviction. */
static void
lrd_hit(Policy *policy, Frame frame)
{
	Lrd *lrd = (Lrd *) policy;
	uint32 epoch = epochs_current(&lrd->epochs);
	uint32 references = references_in(&lrd->frames[frame], epoch);

	if (references < PG_UINT32_MAX)
		set_references(&lrd->frames[frame], references + 1, epoch);
}

static inline double
density(const Policy *policy, Frame frame)
{
	const Lrd *lrd = (const Lrd *) policy;
	const LrdFrame *entry = &lrd->frames[frame];

	return references_in(entry, epochs_current(&lrd->epochs)) /
		   (double) (lrd->now - entry->admitted);
}

static Frame
lrd_choose(Policy *policy)
{
	return lowest_of_sample(policy, (int) policy->params[PARAM_SAMPLE], density);
}

static void
lrd_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	const Lrd *lrd = (const Lrd *) policy;

	*place = (PolicyPlace){
		"main", .hot = references_in(&lrd->frames[frame], epochs_current(&lrd->epochs)) > 1,
		.has_score = true, .score = density(policy, frame)};
}

#define ANY_LRD \
	.locking = POLICY_LOCK_FREE_HITS, .struct_size = sizeof(Lrd), .setup = lrd_setup, \
	.hit = lrd_hit, .choose = lrd_choose, .unlist = set_policy_unlist, \
	.relist = set_policy_relist_as_hit, .describe = lrd_describe, .check = set_policy_check

const PolicyKind policy_lrd_v1 = {
	.name = "lrd_v1",
	.description =
		"Evicts the page with the fewest references for its time in the pool (for study only)",
	.params = {[PARAM_SAMPLE] = SAMPLE_PARAM},
	.admit = lrd_v1_admit,
	ANY_LRD,
};

const PolicyKind policy_lrd_v2 = {
	.name = "lrd_v2",
	.description = "Like lrd_v1, and halves the counts of references at intervals (for study only)",
	.params =
		{
			[PARAM_SAMPLE] = SAMPLE_PARAM,
			[PARAM_INTERVAL] = {"interval", "Misses between halvings, as a multiple of the pool.",
								4, 0.1, 100},
		},
	.admit = lrd_v2_admit,
	ANY_LRD,
};
