/*
 * random_events.c
 *	  A small buffer pool at its most awkward: pins, refused and long outstanding
 *	  candidates, rings, drops, evictions from outside and changes of capacity.
 */
#include "postgres_fe.h"

#include "random_events.h"

typedef struct Pool
{
	Policy *policies[3]; /* the real one, the model, NULL */
	PolicyCaller callers[2];
	pg_prng_state random;
	uint32 nframes;
	uint32 used;
	uint32 next_in_loop;
	PageId *pages;
	bool *pinned;
	const char *fault;
} Pool;

#define FOR_BOTH(pool, policy) \
	for (Policy **each = (pool)->policies, *(policy); ((policy) = *each) != NULL; each++)

/* Exactly the size asked for, so that the sanitizer sees any overrun. */
Policy *
new_policy(const PolicyConfig *config)
{
	return policy_create(config, pg_malloc(policy_size(config)));
}

static uint32
below(Pool *pool, uint32 bound)
{
	return scale_to(pg_prng_uint32(&pool->random), bound);
}

static void
expect(Pool *pool, bool holds, const char *fault)
{
	if (!holds && pool->fault == NULL)
		pool->fault = fault;
}

static Frame
find_frame(const Pool *pool, PageId page)
{
	for (Frame frame = 0; frame < pool->nframes; frame++)
		if (pool->pages[frame] == page)
			return frame;
	return NO_FRAME;
}

static void
remove_page(Pool *pool, Frame frame, Removal removal)
{
	if (pool->pages[frame] == NO_PAGE)
		return;
	FOR_BOTH (pool, policy)
		policy_remove(policy, frame, removal);
	pool->pages[frame] = NO_PAGE;
	pool->used--;
}

static void
refuse(Pool *pool, Frame frame)
{
	FOR_BOTH (pool, policy)
		policy_refuse(policy, frame);
}

static Frame
propose(Pool *pool)
{
	Frame frame = policy_propose(pool->policies[0], &pool->callers[0]);

	expect(pool, policy_propose(pool->policies[1], &pool->callers[1]) == frame,
		   "the model chose another victim");
	expect(pool, frame == NO_FRAME || (frame < pool->nframes && pool->pages[frame] != NO_PAGE),
		   "an empty frame was proposed");
	return pool->fault ? NO_FRAME : frame;
}

/* As the server does: a few candidates, then any frame at all. */
static void
evict_one(Pool *pool)
{
	for (int attempt = 0; attempt < 8; attempt++)
	{
		Frame frame = propose(pool);

		if (frame == NO_FRAME)
			break;
		if (!pool->pinned[frame])
		{
			remove_page(pool, frame, REMOVAL_EVICTED);
			return;
		}
		refuse(pool, frame);
	}
	remove_page(pool, below(pool, pool->nframes), REMOVAL_EVICTED);
}

/* A mix of a hot set, a warm set, a loop and pages seen once, over several files. */
static PageId
pick_page(Pool *pool)
{
	switch (below(pool, 5))
	{
		case 0:
		case 1:
			return page_id(1, 0, below(pool, pool->nframes / 2 + 1));
		case 2:
			return page_id(2, below(pool, 3), below(pool, pool->nframes));
		case 3:
			return page_id(3, 0, pool->next_in_loop++ % (pool->nframes + 3));
		default:
			return page_id(4 + below(pool, 100), 0, below(pool, 1000));
	}
}

static void
reference(Pool *pool)
{
	Admission admission = {.page = pick_page(pool)};
	Frame frame = find_frame(pool, admission.page);
	PageKind kind = (PageKind) (page_block(admission.page) % (PAGE_METADATA + 1));
	bool dirtied = below(pool, 4) == 0;

	if (frame != NO_FRAME)
	{
		FOR_BOTH (pool, policy)
		{
			policy_prefetch(policy, frame);
			policy_classify(policy, frame, kind);
			policy_hit(policy, frame);
		}
	}
	else
	{
		while (pool->used >= pool->policies[0]->capacity)
			evict_one(pool);
		frame = find_frame(pool, NO_PAGE);
		admission.ring = below(pool, 16) == 0;
		admission.created = below(pool, 16) == 0;
		admission.warm = below(pool, 32) == 0;
		FOR_BOTH (pool, policy)
			policy_admit(policy, frame, &admission);
		pool->pages[frame] = admission.page;
		pool->used++;
	}

	if (dirtied)
		FOR_BOTH (pool, policy)
			policy_dirty(policy, frame);
}

static void
next_event(Pool *pool)
{
	uint32 dice = below(pool, 1000);
	Frame frame = below(pool, pool->nframes);

	if (dice < 30)
		pool->pinned[frame] = below(pool, 5) == 0;
	else if (dice < 40)
		remove_page(pool, frame, REMOVAL_DROPPED);
	else if (dice < 50)
		remove_page(pool, frame, REMOVAL_EVICTED);
	else if (dice < 60)
		propose(pool);
	else if (dice < 120)
		refuse(pool, frame);
	else if (dice < 130 && pool->policies[0]->kind->locking != POLICY_LOCKED)
	{
		/* Without the lock, a hit can come before its page's admission. */
		FOR_BOTH (pool, policy)
			policy_hit(policy, frame);
	}
	else if (dice == 999)
	{
		uint32 capacity = below(pool, 2) ? pool->nframes : frame + 1;

		FOR_BOTH (pool, policy)
			policy_set_capacity(policy, capacity);
	}
	else
		reference(pool);
}

static void
check(Pool *pool)
{
	const Policy *policy = pool->policies[0];
	const Policy *model = pool->policies[1];
	Frame split = below(pool, pool->nframes);
	const char *faults[] = {policy_check(policy, 0, pool->nframes), policy_check(policy, 0, split),
							policy_check(policy, split, pool->nframes)};

	for (size_t i = 0; i < lengthof(faults); i++)
		expect(pool, faults[i] == NULL, faults[i]);

	for (Frame frame = 0; frame < pool->nframes; frame++)
	{
		const char *queue = policy_describe(policy, frame).queue;

		expect(pool, policy_page(policy, frame) == pool->pages[frame], "a page was lost");
		expect(pool, (queue != NULL) == (pool->pages[frame] != NO_PAGE), "a page has no queue");
		if (queue && model->kind->describe)
			expect(pool, strcmp(queue, policy_describe(model, frame).queue) == 0,
				   "the model has a page in another queue");
	}
}

/* However often it was refused, every page must come up for eviction in the end. */
static void
drain(Pool *pool)
{
	for (Frame frame = 0; frame < pool->nframes; frame++)
		refuse(pool, frame);
	for (uint32 tries = 0; pool->used > 0 && tries < 100 * pool->nframes; tries++)
	{
		Frame frame = propose(pool);

		if (frame != NO_FRAME)
			remove_page(pool, frame, REMOVAL_EVICTED);
	}
	expect(pool, pool->used == 0, "a page was never proposed");
}

const char *
run_random_events(const PolicyConfig *config, const PolicyKind *model, int nevents)
{
	Pool pool = {.nframes = config->nframes};
	PolicyConfig model_config = *config;
	PolicyKind model_kind = *model;

	pool.pages = pg_malloc0(pool.nframes * sizeof(PageId));
	pool.pinned = pg_malloc0(pool.nframes * sizeof(bool));
	pg_prng_seed(&pool.random, config->seed + 1);
	pg_prng_seed(&pool.callers[0].random, config->seed + 2);
	pool.callers[1] = pool.callers[0];
	pool.policies[0] = new_policy(config);
	model_kind.locking = config->kind->locking;
	model_config.kind = &model_kind;
	pool.policies[1] = new_policy(&model_config);

	for (int event = 0; event < nevents && pool.fault == NULL; event++)
	{
		next_event(&pool);
		if (event % 16 == 0)
			check(&pool);
	}
	drain(&pool);
	check(&pool);

	FOR_BOTH (&pool, policy)
		pg_free(policy);
	pg_free(pool.pages);
	pg_free(pool.pinned);
	return pool.fault;
}
