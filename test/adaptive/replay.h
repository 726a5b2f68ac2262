/*
 * replay.h
 *	  Runs references through a simulated pool.
 */
#ifndef BPREPLACE_TEST_REPLAY_H
#define BPREPLACE_TEST_REPLAY_H

#include "policy/sim_pool.h"

#include "workloads.h"

/* Release it with pg_free(). */
static inline SimPool *
new_pool(const PolicyKind *kind, uint32 frames)
{
	PolicyConfig config = policy_default_config(kind, frames);

	return sim_pool_create(&config, pg_malloc(sim_pool_size(&config)));
}

/* Returns true if the page had to be read. */
static inline bool
use_page(SimPool *pool, Reference reference)
{
	Frame frame = sim_pool_find(pool, reference.page);
	bool missed = frame == NO_FRAME && !reference.created;

	if (frame == NO_FRAME)
		frame = sim_pool_admit(pool, &(Admission){.page = reference.page,
												  .ring = reference.ring,
												  .created = reference.created});
	else if (!reference.ring)
		policy_hit(pool->policy, frame);
	if (reference.write)
		sim_pool_dirty(pool, frame);
	return missed;
}

/* Returns the misses in so many references per frame. */
static inline double
replay(SimPool *pool, const Workload *workload, Stream *stream, int length)
{
	double misses = 0;

	for (uint64 i = 0; i < (uint64) length * stream->frames; i++)
		misses += use_page(pool, next_reference(workload, stream));
	return misses;
}

#endif /* BPREPLACE_TEST_REPLAY_H */
