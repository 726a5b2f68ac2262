/*
 * live_pool.c
 *	  Faults that a policy and its model could share, and those only a large pool shows.
 */
#include "postgres_fe.h"

#include "live_pool.h"
#include "random_events.h"

#define WORKLOAD_PAGES 8192
#define MAX_AHEAD 32

/* A full pool under skewed references, which proposes some victims ahead of need. */
typedef struct Workload
{
	Policy *policy;
	PolicyCaller caller;
	pg_prng_state random;
	Frame frame_of[WORKLOAD_PAGES]; /* right only if the policy has the page there */
	Frame candidates[MAX_AHEAD + 1];
	int ncandidates;
	int ahead;
} Workload;

Policy *
full_policy(const PolicyKind *kind, uint32 nframes)
{
	PolicyConfig config = policy_default_config(kind, nframes);
	Policy *policy = new_policy(&config);

	for (Frame frame = 0; frame < nframes; frame++)
		policy_admit(policy, frame, &(Admission){.page = page_id(1, 0, frame)});
	return policy;
}

static Workload
start_workload(const PolicyKind *kind, uint32 nframes, int ahead)
{
	Workload work = {.policy = full_policy(kind, nframes), .ahead = ahead};

	for (Frame frame = 0; frame < nframes; frame++)
		work.frame_of[frame] = frame;
	pg_prng_seed(&work.caller.random, 1);
	pg_prng_seed(&work.random, 2);
	return work;
}

/* Passes over candidates that were used while they waited. */
static Frame
evict(Workload *work)
{
	for (;;)
	{
		Frame frame;

		while (work->ncandidates <= work->ahead)
			if ((frame = policy_propose(work->policy, &work->caller)) != NO_FRAME)
				work->candidates[work->ncandidates++] = frame;
		frame = work->candidates[0];
		memmove(work->candidates, work->candidates + 1, --work->ncandidates * sizeof(Frame));
		if (policy_is_offered(work->policy, frame))
		{
			policy_remove(work->policy, frame, REMOVAL_EVICTED);
			return frame;
		}
		policy_refuse(work->policy, frame);
	}
}

static int
count_misses(Workload *work, int references)
{
	int misses = 0;

	while (references-- > 0)
	{
		double u = pg_prng_double(&work->random);
		uint32 block = (uint32) (u * u * u * u * WORKLOAD_PAGES);
		Admission admission = {.page = page_id(1, 0, block)};

		if (policy_page(work->policy, work->frame_of[block]) == admission.page)
			policy_hit(work->policy, work->frame_of[block]);
		else
		{
			work->frame_of[block] = evict(work);
			policy_admit(work->policy, work->frame_of[block], &admission);
			misses++;
		}
	}
	return misses;
}

/* Otherwise a few pinned or unwritable pages would keep the server from finding a victim. */
const char *
gets_past_refusals(const PolicyKind *kind)
{
	Workload work = start_workload(kind, 64, 0);
	int fewest = 64;

	for (int round = 0; round < 20; round++)
	{
		uint64 seen = 0;

		for (int attempt = 0; attempt < 64; attempt++)
		{
			Frame frame = policy_propose(work.policy, &work.caller);

			if (frame == NO_FRAME)
				continue;
			seen |= UINT64CONST(1) << frame;
			policy_refuse(work.policy, frame);
		}
		fewest = Min(fewest, __builtin_popcountll(seen));
		count_misses(&work, 1000);
	}
	pg_free(work.policy);
	return fewest >= 4 ? NULL : "it proposed the same few frames";
}

/* Candidates can outnumber a probationary queue, which must not stop it from filtering. */
const char *
bears_outstanding_candidates(const PolicyKind *kind)
{
	Workload at_need = start_workload(kind, 16 * MAX_AHEAD, 0);
	Workload ahead = start_workload(kind, 16 * MAX_AHEAD, MAX_AHEAD);
	bool bears = count_misses(&ahead, 50000) < 1.05 * count_misses(&at_need, 50000);

	pg_free(at_need.policy);
	pg_free(ahead.policy);
	return bears ? NULL : "it missed over 5% more often";
}

/* A policy that holds no page to be hot has nowhere to put a warm one. */
const char *
honours_warm_pages(const PolicyKind *kind)
{
	Workload work = start_workload(kind, 256, 0);
	bool any_hot = false;
	bool warm_is_hot;
	Frame warm;

	count_misses(&work, 10000);
	for (Frame frame = 0; frame < work.policy->nframes; frame++)
		any_hot |= policy_describe(work.policy, frame).hot;
	warm = evict(&work);
	policy_admit(work.policy, warm, &(Admission){.page = page_id(2, 0, 0), .warm = true});
	warm_is_hot = policy_describe(work.policy, warm).hot;
	pg_free(work.policy);
	return warm_is_hot == any_hot ? NULL : "the page is not hot";
}

/* Work is judged by the bytes it changes, as a hand that went round would change one a frame. */
static size_t
bytes_changed_by_miss(Policy *policy, PolicyCaller *caller)
{
	PolicyConfig config = policy_default_config(policy->kind, policy->nframes);
	size_t size = policy_size(&config);
	char *before = memcpy(pg_malloc(size), policy, size);
	Frame frame = policy_propose(policy, caller);
	size_t changed = 0;

	if (frame != NO_FRAME)
	{
		policy_remove(policy, frame, REMOVAL_EVICTED);
		policy_admit(policy, frame, &(Admission){.page = page_id(2, 0, frame)});
	}
	for (size_t line = 0; line < size; line += PG_CACHE_LINE_SIZE)
		if (memcmp(before + line, (char *) policy + line, PG_CACHE_LINE_SIZE) != 0)
			for (size_t i = line; i < line + PG_CACHE_LINE_SIZE; i++)
				changed += before[i] != ((char *) policy)[i];
	pg_free(before);
	return changed;
}

/* Every page is hot, and then the capacity is cut to nothing. */
const char *
works_within_bounds(const PolicyKind *kind)
{
	const uint32 nframes = 64 * POLICY_MAX_STEPS;
	Policy *policy = full_policy(kind, nframes);
	PolicyCaller caller = {0};
	bool bounded;
	const char *fault;

	pg_prng_seed(&caller.random, 1);
	for (Frame frame = 0; frame < 2 * nframes; frame++)
		policy_hit(policy, frame % nframes);
	bounded = bytes_changed_by_miss(policy, &caller) < nframes;
	policy_set_capacity(policy, 1);
	bounded &= bytes_changed_by_miss(policy, &caller) < nframes;
	fault = bounded ? policy_check(policy, 0, nframes) : "a miss went through the pool";
	pg_free(policy);
	return fault;
}
