/*
 * sim_pool.c
 *	  How pages enter and leave a simulated pool.
 */
#include "c.h"

#include "policy/sim_pool.h"

#define BUCKETS_PER_FRAME 2

/* Core gives no ring more than this share of the pool. */
#define POOL_PER_RING 8

/* Returns the memory for the policy. */
static void *
lay_out(SimPool *pool, const PolicyConfig *config, Arena *arena)
{
	arena_take(arena, sizeof(SimPool));
	pool->nbuckets = config->nframes * BUCKETS_PER_FRAME;
	pool->buckets = arena_array(arena, uint32, pool->nbuckets);
	pool->chain = arena_array(arena, uint32, config->nframes);
	pool->dirty = arena_array(arena, bool, config->nframes);
	return arena_take(arena, 0);
}

size_t
sim_pool_size(const PolicyConfig *config)
{
	SimPool scratch;
	Arena measure = {0};

	lay_out(&scratch, config, &measure);
	return measure.used + policy_size(config);
}

/* 'memory' has sim_pool_size() bytes. */
SimPool *
sim_pool_create(const PolicyConfig *config, void *memory)
{
	SimPool *pool = memory;
	Arena arena = {.base = memory};

	memset(memory, 0, sim_pool_size(config) - policy_size(config));
	pool->policy = policy_create(config, lay_out(pool, config, &arena));
	pg_prng_seed(&pool->caller.random, config->seed);
	return pool;
}

static void
vacate(SimPool *pool, Frame frame, Removal removal)
{
	uint32 *link = sim_pool_bucket(pool, policy_page(pool->policy, frame));

	while (*link != frame + 1)
		link = &pool->chain[*link - 1];
	*link = pool->chain[frame];

	if (pool->on_removal)
		pool->on_removal(pool->observer, frame, removal);
	policy_remove(pool->policy, frame, removal);
	pool->dirty[frame] = false;
	pool->chain[frame] = pool->freed;
	pool->freed = frame + 1;
}

void
sim_pool_evict(SimPool *pool, Frame frame)
{
	pool->writes += pool->dirty[frame];
	vacate(pool, frame, REMOVAL_EVICTED);
}

/* As in core, freed frames go first, the latest of them first. */
static Frame
take_frame(SimPool *pool)
{
	Frame frame;

	/* No frame is empty, so even a policy that samples soon finds one. */
	while (sim_pool_is_full(pool))
		if ((frame = policy_propose(pool->policy, &pool->caller)) != NO_FRAME)
			sim_pool_evict(pool, frame);

	if (pool->freed == 0)
		return pool->ever_used++;
	frame = pool->freed - 1;
	pool->freed = pool->chain[frame];
	return frame;
}

/* The page must not be cached. */
Frame
sim_pool_admit(SimPool *pool, const Admission *admission)
{
	Frame frame = take_frame(pool);
	uint32 *bucket = sim_pool_bucket(pool, admission->page);

	pool->chain[frame] = *bucket;
	*bucket = frame + 1;
	policy_admit(pool->policy, frame, admission);
	return frame;
}

/* The page has ceased to exist, so it is not written. */
void
sim_pool_drop(SimPool *pool, Frame frame)
{
	vacate(pool, frame, REMOVAL_DROPPED);
}

/* A ring takes its frame back, unless something other than a ring has used the page. */
bool
sim_pool_recycle(SimPool *pool, Frame frame)
{
	if (!(pool->policy->marks[frame] & MARK_RING))
		return false;
	pool->writes += pool->dirty[frame];
	vacate(pool, frame, REMOVAL_DROPPED);
	return true;
}

/*
 * The server says when a ring reused a buffer, but a ring that hit reused none.
 * Without a ring of our own, such a scan would flood a smaller pool.
 */
void
sim_pool_turn_ring(SimPool *pool, PageId page, uint32 ring_size)
{
	uint32 size = Max(1, Min(ring_size, pool->policy->nframes / POOL_PER_RING));
	PageId *slot = &pool->spare_ring[pool->spare_ring_next];
	Frame frame = sim_pool_find(pool, *slot);

	if (frame != NO_FRAME)
		sim_pool_recycle(pool, frame);
	*slot = page;
	pool->spare_ring_next = (pool->spare_ring_next + 1) % size;
}

void
sim_pool_dirty(SimPool *pool, Frame frame)
{
	pool->dirty[frame] = true;
	policy_dirty(pool->policy, frame);
}
