/*
 * pool_config.c
 *	  Creates, changes and drops pools under load, and moves cached pages between them.
 *
 * All of this runs in the background worker, which needs no lock to read what only it
 * writes.  Nothing here can fail.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/ipc.h"

#include "bufdesc/descriptors.h"
#include "control/handover.h"
#include "control/pool_config.h"
#include "control/pool_instances.h"
#include "settings/settings.h"
#include "wrapper/events.h"

/* The caller holds the lock.  Misses read each field on its own. */
static void
publish_shares(const PoolShare *shares)
{
	for (PoolId pool = 0; pool < MAX_POOLS; pool++)
	{
		relaxed_store(&pool_state->shares[pool].min, shares[pool].min);
		relaxed_store(&pool_state->shares[pool].max, shares[pool].max);
		relaxed_store(&pool_state->shares[pool].target, shares[pool].target);
	}
}

void
pools_set_targets(const uint32 *targets)
{
	PoolShare shares[MAX_POOLS];

	for (PoolId pool = 0; pool < MAX_POOLS; pool++)
	{
		shares[pool] = pool_state->shares[pool];
		shares[pool].target = targets[pool];
	}
	fit_targets(shares, MAX_POOLS, wrapper.nframes);

	LWLockAcquire(wrapper.lock, LW_EXCLUSIVE);
	publish_shares(shares);
	LWLockRelease(wrapper.lock);
}

/* Gives each plan its pool's id, or a free one.  Returns the pools that were there before. */
static InstanceSet
choose_ids(const PoolConfig *config, PoolId *ids)
{
	InstanceSet kept = INSTANCE_BIT(DEFAULT_POOL);
	InstanceSet taken;

	for (int i = 0; i < config->nplans; i++)
	{
		ids[i] = DEFAULT_POOL;
		for (PoolId id = 1; id < MAX_POOLS; id++)
			if (pool_state->pools[id].exists &&
				strcmp(NameStr(pool_state->pools[id].name), NameStr(config->plans[i].name)) == 0)
				ids[i] = id;
		kept |= INSTANCE_BIT(ids[i]);
	}

	taken = kept;
	for (int i = 0; i < config->nplans; i++)
		if (ids[i] == DEFAULT_POOL)
		{
			ids[i] = (PoolId) pg_rightmost_one_pos32(~taken);
			taken |= INSTANCE_BIT(ids[i]);
		}
	return kept;
}

/* Targets become equal, within the limits, if pools come or go or nothing else would move them. */
static void
plan_shares(const PoolConfig *config, const PoolId *ids, InstanceSet kept, PoolShare *shares)
{
	bool start_equal = false;

	memset(shares, 0, MAX_POOLS * sizeof(PoolShare));
	shares[DEFAULT_POOL] = pool_state->shares[DEFAULT_POOL];
	for (int i = 0; i < config->nplans; i++)
	{
		const PoolPlan *plan = &config->plans[i];
		const PoolShare *old = &pool_state->shares[ids[i]];

		shares[ids[i]] = (PoolShare){plan->min, plan->max, old->target};
		start_equal |= !(kept & INSTANCE_BIT(ids[i])) ||
					   (!config->is_balanced && (plan->min != old->min || plan->max != old->max));
	}
	for (PoolId pool = 0; pool < MAX_POOLS; pool++)
		start_equal |= pool_state->pools[pool].exists && !(kept & INSTANCE_BIT(pool));

	for (PoolId pool = 0; pool < MAX_POOLS && start_equal; pool++)
		shares[pool].target = 1;
	fit_targets(shares, MAX_POOLS, wrapper.nframes);
}

static void
define_pools(const PoolConfig *config, PoolId *ids)
{
	InstanceSet kept = choose_ids(config, ids);
	CounterTotals sums = counters_read_raw();
	PoolShare shares[MAX_POOLS];

	plan_shares(config, ids, kept, shares);

	LWLockAcquire(wrapper.lock, LW_EXCLUSIVE);
	for (PoolId id = 1; id < MAX_POOLS; id++)
		pool_state->pools[id].exists = (kept & INSTANCE_BIT(id)) != 0;
	for (int i = 0; i < config->nplans; i++)
	{
		const PoolPlan *plan = &config->plans[i];
		Pool *pool = &pool_state->pools[ids[i]];

		if (!pool->exists)
		{
			*pool = (Pool){
				.exists = true,
				.generation = ++pool_state->generations,
				.name = plan->name,
				.running = plan->policy.own ? plan->policy.kind : wrapper.shared->config.kind,
				.earlier_hits = sums.values[COUNT_POOL_HITS + ids[i] - 1],
			};
			pg_atomic_write_u64(&pool_state->misses[ids[i]], 0);
			pg_atomic_write_u64(&pool_state->dirty_evictions[ids[i]], 0);
		}
		pool->policy = plan->policy;
	}
	publish_shares(shares);
	LWLockRelease(wrapper.lock);
}

/* Nobody may be using the map. */
static void
fill_map(FileMap *map, const PoolConfig *config, const PoolId *ids)
{
	map->count = config->nfiles;
	for (int i = 0; i < map->count; i++)
	{
		const FileAssignment *assignment = &config->files[i];

		map->files[i] = assignment->file;
		map->pools[i] = assignment->pool == 0 ? DEFAULT_POOL : ids[assignment->pool - 1];
	}
}

static bool
maps_equal(const FileMap *a, const FileMap *b)
{
	return a->count == b->count && memcmp(a->files, b->files, a->count * sizeof(FileKey)) == 0 &&
		   memcmp(a->pools, b->pools, a->count * sizeof(PoolId)) == 0;
}

static void
publish_memberships(Membership *memberships)
{
	LWLockAcquire(wrapper.lock, LW_EXCLUSIVE);
	__atomic_store_n(&wrapper.shared->memberships, memberships, __ATOMIC_RELEASE);
	wrapper.shared->handing_over = true;
	LWLockRelease(wrapper.lock);
	wrapper_invalidate_views();
}

/* Everyone uses the current map by now, so a page that comes later needs no help. */
static void
reassign_cached_pages(void)
{
	for (Frame frame = 0; frame < wrapper.nframes; frame++)
	{
		Membership membership = load_membership(wrapper.shared->memberships, frame);
		BufferSnapshot buffer = snapshot_buffer(frame);
		FileKey file = file_of_relation(buffer.locator);

		if (buffer.page != NO_PAGE &&
			(!membership.counted || membership.pool_id != look_up_file(file)))
			report_change(frame, &(Change){buffer.page, file});
	}
	flush_queue(true);
}

static void
end_pooling(void)
{
	stop_pool_instances(ALL_POOLS);
	if (wrapper.shared->config.kind == NULL)
		prepare_for_sweep();
	publish_memberships(NULL);
	wait_for_lock_free_users();
	for (PoolId pool = 0; pool < MAX_POOLS; pool++)
		pg_atomic_write_u32(&pool_state->buffers[pool], 0);
	start_global_policy(&wrapper.shared->config);
}

void
pools_configure(const PoolConfig *config)
{
	PooledMemory *memory = (PooledMemory *) wrapper.memory;
	PoolId ids[MAX_NAMED_POOLS];
	bool pooled = named_pools_exist();
	FileMap *map = &memory->maps[pooled && pool_state->map == &memory->maps[0]];

	if (config->nplans == 0)
	{
		if (pooled || wrapper.shared->handing_over)
			end_pooling();
		define_pools(config, ids);
		return;
	}

	if (!pooled)
	{
		stop_global_policy();
		memset(memory->memberships, 0, sizeof(Membership) * wrapper.nframes);
	}
	define_pools(config, ids);
	fill_map(map, config, ids);
	if (!pooled || !maps_equal(map, pool_state->map))
	{
		__atomic_store_n(&pool_state->map, map, __ATOMIC_RELEASE);
		publish_memberships(memory->memberships);
		wait_for_lock_free_users();
		reassign_cached_pages();
	}
	maintain_pool_instances(&wrapper.shared->config);
	end_handover();
}

static void
on_worker_exit(int code, Datum argument)
{
	relaxed_store(&wrapper.shared->worker, NULL);
}

void
wrapper_attach_worker(void)
{
	before_shmem_exit(on_worker_exit, 0);
	relaxed_store(&wrapper.shared->worker, MyLatch);

	/*
	 * If the last worker gave up waiting for a process, its work is half done.  Start again
	 * without named pools, which return once their definitions are read.
	 */
	if (wrapper.shared->handing_over)
	{
		stop_global_policy();
		stop_instances(ALL_POOLS);
		pools_configure(&(PoolConfig){0});
	}
}

void
wrapper_follow_policy(const PolicyConfig *config)
{
	bool changes = !policy_configs_equal(&wrapper.shared->config, config);

	if (wrapper.shared->memberships != NULL)
		maintain_pool_instances(config);
	else if (changes)
	{
		stop_global_policy();
		if (config->kind == NULL)
			prepare_for_sweep();
		start_global_policy(config);
	}
	if (changes)
		ereport(LOG, (errmsg("bpreplace handed the cached pages over to policy \"%s\"",
							 policy_name(config->kind))));
}

void
wrapper_restart_policies(void)
{
	PolicyConfig config = wrapper.shared->config;

	if (named_pools_exist())
	{
		stop_pool_instances(ALL_POOLS);
		hand_over_usage_counts();
		maintain_pool_instances(&config);
	}
	else if (config.kind != NULL)
	{
		stop_global_policy();
		hand_over_usage_counts();
		start_global_policy(&config);
	}
}
