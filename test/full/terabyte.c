/*
 * terabyte.c
 *	  Runs the named policy with as many frames as 1 TB of shared_buffers has.
 *
 * An offset that wrapped round at 32 bits would make late frames share the state of
 * early ones, which the policy's own check notices.
 */
#include "postgres_fe.h"

#include <sys/mman.h>

#include "policy/registry.h"

#define NFRAMES ((uint32) 1 << 27)
#define ROUNDS 200000
#define CHECKED_FRAMES ((uint32) 1 << 18)
#define CHECKED_SLICES 8

static void
fail(const char *complaint)
{
	(void) fprintf(stderr, "%s\n", complaint);
	exit(EXIT_FAILURE);
}

static void
admit(Policy *policy, Frame frame, uint32 block)
{
	policy_admit(policy, frame, &(Admission){.page = page_id(1, 0, block)});
}

/* Each round hits a frame and replaces a page, often with one that has just left. */
static void
churn(Policy *policy)
{
	PolicyCaller caller = {0};
	uint32 evicted_block = NFRAMES;

	pg_prng_seed(&caller.random, 1);
	for (uint32 round = 1; round <= ROUNDS; round++)
	{
		uint32 block = round % 2 ? evicted_block : NFRAMES + round;
		Frame victim;

		policy_hit(policy, scale_to(pg_prng_uint32(&caller.random), NFRAMES));
		victim = policy_propose(policy, &caller);
		if (victim >= NFRAMES)
			fail("a full pool has no victim");
		evicted_block = page_block(policy_page(policy, victim));
		policy_remove(policy, victim, REMOVAL_EVICTED);
		admit(policy, victim, block);
	}
}

int
main(int argc, char **argv)
{
	const PolicyKind *kind = argc == 2 ? policy_kind_named(argv[1]) : NULL;
	PolicyConfig config;
	Policy *policy;
	void *memory;

	if (kind == NULL)
		fail("usage: terabyte POLICY");
	config = policy_default_config(kind, NFRAMES);
	memory = mmap(NULL, policy_size(&config), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS,
				  -1, 0);
	if (memory == MAP_FAILED)
		fail("out of memory");
	(void) madvise(memory, policy_size(&config), MADV_HUGEPAGE);

	policy = policy_create(&config, memory);
	for (Frame frame = 0; frame < NFRAMES; frame++)
		admit(policy, frame, frame);
	churn(policy);

	for (uint32 slice = 0; slice <= CHECKED_SLICES; slice++)
	{
		Frame first = Min(slice * (NFRAMES / CHECKED_SLICES), NFRAMES - CHECKED_FRAMES);
		const char *fault = policy_check(policy, first, first + CHECKED_FRAMES);

		if (fault != NULL)
			fail(fault);
	}
	printf("%zu MB\n", policy_size(&config) >> 20);
	return EXIT_SUCCESS;
}
