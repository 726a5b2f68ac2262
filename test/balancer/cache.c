/*
 * cache.c
 *	  Takes victims from the fullest pool, as the server does.
 */
#include "postgres_fe.h"

#include <math.h>

#include "cache.h"

#define MILLISECONDS_PER_REFERENCE 0.1

Cache *
cache_create(const PolicyKind *kind, const uint32 *targets, int npools)
{
	Cache *cache = palloc0(sizeof(Cache));

	for (int i = 0; i < npools; i++)
		cache->nframes += targets[i];
	for (int i = 0; i < npools; i++)
	{
		PolicyConfig config = policy_default_config(kind, cache->nframes);

		cache->pools[i].real = sim_pool_create(&config, palloc(sim_pool_size(&config)));
		policy_set_capacity(cache->pools[i].real->policy, targets[i]);
		cache->period.pools[i].share = (PoolShare){0, cache->nframes, targets[i]};
	}
	cache->kind = kind;
	cache->npools = npools;
	cache->balancer = balancer_create(cache->nframes);
	pg_prng_seed(&cache->random, 1);
	return cache;
}

void
cache_free(Cache *cache)
{
	for (int i = 0; i < cache->npools; i++)
	{
		pfree(cache->pools[i].real);
		pfree(cache->pools[i].light);
		if (cache->pools[i].shadows != NULL)
			shadows_free(cache->pools[i].shadows);
	}
	pfree(cache);
}

static bool
is_sampled(const Cache *cache, const Shadows *shadows, PageId page)
{
	int common = pools_common_shift(cache->nframes);

	return page_is_sampled(page, common) && page_is_sampled_further(page, common, shadows->shift);
}

static void
on_removal(void *light, Frame frame, Removal removal)
{
	light_remove(light, frame, removal);
}

/* Returns false if it had to begin anew. */
static bool
follow_with_light(CachedPool *pool, PoolPeriod *period)
{
	Policy *policy = pool->real->policy;
	double smaller =
		Max(LIGHT_MIN_SMALLER, LIGHT_DEFAULT_SMALLER * period->buffers / policy->capacity);
	Light *light = pool->light;

	if (light != NULL && abs((int) policy->capacity - (int) light->frames) <= light->frames / 16 &&
		fabs(smaller * policy->capacity - light->sizes[SMALLER]) <= light->sizes[SMALLER] / 16.0)
	{
		period->nsmaller = period->nlarger = 1;
		period->pages_per_sample = 1;
		period->traffic.ios[PRESENT_SIZE] = period->traffic.real_ios;
		for (LightSide side = SMALLER; side < LIGHT_SIDES; side++)
		{
			int index = side == SMALLER ? PRESENT_SIZE - 1 : PRESENT_SIZE + 1;

			period->sizes[index] = light->sizes[side];
			period->traffic.ios[index] = pool->light_misses[side];
		}
		return true;
	}

	pool->light = light_create(policy, smaller, LIGHT_DEFAULT_LARGER,
							   light != NULL ? light : palloc(light_size(policy->nframes)));
	pool->real->on_removal = on_removal;
	pool->real->observer = pool->light;
	for (int hot = false; hot <= true; hot++)
		for (Frame frame = 0; frame < policy->nframes; frame++)
			if (policy_describe(policy, frame).hot == hot)
				light_adopt(pool->light, frame);
	return false;
}

/* Returns false if they had to begin anew. */
static bool
follow_with_shadows(const Cache *cache, CachedPool *pool, PoolPeriod *period)
{
	PolicyConfig config = policy_default_config(cache->kind, period->buffers);
	const Policy *policy = pool->real->policy;
	Shadows *shadows = pool->shadows;

	if (shadows != NULL &&
		pool_shadows_follow(shadows, period->buffers, cache->nframes, cache->nframes))
	{
		period->nsmaller = PRESENT_SIZE;
		period->nlarger = shadows->nsizes - PRESENT_SIZE - 1;
		period->pages_per_sample = 1 << shadows->shift;
		for (int i = 0; i < shadows->nsizes; i++)
		{
			period->sizes[i] = shadows->nframes * pool_size_factors[i];
			period->traffic.ios[i] = shadows_scale(shadows, shadows->shadows[i].misses);
		}
		shadows_reset_counts(shadows);
		return true;
	}

	if (shadows != NULL)
		shadows_free(shadows);
	pool->shadows = pool_shadows_create(&config, 1, cache->nframes, cache->nframes);
	for (int hot = false; hot <= true; hot++)
		for (Frame frame = 0; frame < policy->nframes; frame++)
			if (policy_page(policy, frame) != NO_PAGE &&
				policy_describe(policy, frame).hot == hot &&
				is_sampled(cache, pool->shadows, policy_page(policy, frame)))
				shadows_seed(pool->shadows, policy_page(policy, frame), hot);
	return false;
}

static void
end_period(Cache *cache)
{
	Decision decision = {0};
	bool complete = true;

	cache->period.milliseconds = MILLISECONDS_PER_REFERENCE * cache->nframes;
	cache->period.milliseconds_per_io = 0.1;
	for (int id = 0; id < cache->npools; id++)
	{
		CachedPool *pool = &cache->pools[id];
		PoolPeriod *period = &cache->period.pools[id];

		policy_set_capacity(pool->real->policy, Max(period->buffers, period->share.target));
		complete &= cache->by_shadows ? follow_with_shadows(cache, pool, period)
									  : follow_with_light(pool, period);
		period->sizes[PRESENT_SIZE] = period->buffers;
	}

	if (complete)
		decision = balancer_end_period(&cache->balancer, &cache->period);
	cache->nshifts += decision.nshifts;
	for (int id = 0; id < cache->npools; id++)
	{
		if (decision.nshifts > 0)
			cache->period.pools[id].share.target = decision.targets[id];
		cache->period.pools[id].traffic = (PoolTraffic){0};
		memset(cache->pools[id].light_misses, 0, sizeof(cache->pools[id].light_misses));
	}
}

static void
evict(Cache *cache)
{
	PoolPeriod *pools = cache->period.pools;
	int fullest = 0;
	SimPool *real;
	Frame frame;

	for (int id = 1; id < cache->npools; id++)
		if ((uint64) pools[id].buffers * (pools[fullest].share.target + 1) >
			(uint64) pools[fullest].buffers * (pools[id].share.target + 1))
			fullest = id;

	real = cache->pools[fullest].real;
	while ((frame = policy_propose(real->policy, &real->caller)) == NO_FRAME)
		;
	sim_pool_evict(real, frame);
	pools[fullest].buffers--;
	cache->occupied--;
}

static PageId
next_page(Cache *cache, int id, const Part *parts)
{
	int draw = (int) pg_prng_uint64_range(&cache->random, 0, 99);
	uint32 *position = cache->pools[id].positions;
	int part = 0;

	while ((draw -= parts[part].percent) >= 0)
		part++;
	position[part] = parts[part].sequential ? position[part] + 1 : pg_prng_uint32(&cache->random);
	return page_id(1 + id * MAX_PARTS + part, 0, position[part] % parts[part].pages);
}

static void
count_light(CachedPool *pool, LightMisses misses)
{
	for (LightSide side = SMALLER; side < LIGHT_SIDES; side++)
		pool->light_misses[side] += (misses & MISSED_IN(side)) != 0;
}

/* Returns whether it was a miss. */
static bool
refer(Cache *cache, int id, PageId page)
{
	CachedPool *pool = &cache->pools[id];
	PoolPeriod *period = &cache->period.pools[id];
	Frame frame = sim_pool_find(pool->real, page);

	period->traffic.references++;
	if (pool->shadows != NULL && is_sampled(cache, pool->shadows, page))
		shadows_apply(pool->shadows, &(ShadowEvent){page, SHADOW_READ});
	if (frame != NO_FRAME)
	{
		policy_hit(pool->real->policy, frame);
		if (pool->light != NULL)
			count_light(pool, light_hit(pool->light, frame));
		return false;
	}

	if (cache->occupied == cache->nframes)
		evict(cache);
	frame = sim_pool_admit(pool->real, &(Admission){.page = page});
	if (pool->light != NULL)
		count_light(pool, light_admit(pool->light, frame, &(Admission){.page = page}));
	cache->occupied++;
	period->buffers++;
	period->traffic.real_ios++;
	return true;
}

/* A period has as many references as the cache has frames. */
uint64
cache_run(Cache *cache, const Part *const *workloads, uint64 references)
{
	uint64 end = cache->references + references;
	uint64 misses = 0;

	for (int id = 0; cache->references < end; id = (id + 1) % cache->npools)
	{
		if (workloads[id] == NULL)
			continue;
		misses += refer(cache, id, next_page(cache, id, workloads[id]));
		if (++cache->references % cache->nframes == 0 && cache->balancing)
			end_period(cache);
	}
	return misses;
}
