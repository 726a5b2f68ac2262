/*
 * batches.c
 *	  The two ways in which pgext/wrapper, at its default settings, changes the misses.
 *
 * Victims are proposed ahead of need, and one that is used meanwhile is spared.
 *
 * Each process reports its admissions in batches, and a hit that bypasses the queue
 * is lost if it comes before its page's batch.  That hides a transaction's repeated
 * hits from the likes of CLOCK and CAR, usually to their gain.
 */
#include "postgres_fe.h"

#include "batches.h"

#define FRAMES_PER_STOCKED_VICTIM 128

/* A miss queues three events, and bpreplace.batch_threshold is 32. */
#define ADMISSIONS_PER_BATCH 11

/* The worker drains all queues whenever it wakes to write the capture. */
#define HITS_PER_DRAIN 4096

size_t
batches_size(uint32 nframes)
{
	return offsetof(Batches, admission_of) + (size_t) nframes * sizeof(uint64);
}

static uint32
stock_level(const Batches *batches)
{
	uint32 level = batches->pool->policy->nframes / FRAMES_PER_STOCKED_VICTIM;

	return Max(1, Min(MAX_STOCKED_VICTIMS, level));
}

/* The pool is full and the stock is a small part of it, so there are candidates. */
static void
restock(Batches *batches)
{
	uint32 level = stock_level(batches);

	if (batches->victims_proposed - batches->victims_taken > level / 4)
		return;
	while (batches->victims_proposed - batches->victims_taken < level)
		batches->victims[batches->victims_proposed++ % MAX_STOCKED_VICTIMS] =
			policy_propose(batches->pool->policy, &batches->pool->caller);
}

void
batches_make_room(Batches *batches)
{
	while (sim_pool_is_full(batches->pool))
	{
		Frame frame;

		restock(batches);
		frame = batches->victims[batches->victims_taken++ % MAX_STOCKED_VICTIMS];
		if (policy_is_offered(batches->pool->policy, frame))
			sim_pool_evict(batches->pool, frame);
		else
			policy_refuse(batches->pool->policy, frame);
	}
}

/* Restocking ends a batch too, and in a small pool that comes first. */
void
batches_admitted(Batches *batches, Frame frame, uint8 process)
{
	Batch *batch = &batches->current[process];

	batches->admissions++;
	if (batch->length == 0 || batch->length >= Min(ADMISSIONS_PER_BATCH, stock_level(batches)))
		*batch = (Batch){.first = batches->admissions};
	batch->length++;
	batches->admission_of[frame] = batches->admissions << BITS_PER_BYTE | process;
}

bool
batches_lose_hit(Batches *batches, Frame frame)
{
	const Batch *batch;

	if (batches->pool->policy->kind->locking != POLICY_LOCK_FREE_HITS)
		return false;
	if (++batches->hits % HITS_PER_DRAIN == 0)
		memset(batches->current, 0, sizeof(batches->current));
	batch = &batches->current[(uint8) batches->admission_of[frame]];
	return batch->length > 0 && batches->admission_of[frame] >> BITS_PER_BYTE >= batch->first;
}
