/*
 * live_pool_shadows.c
 *	  Keeps each pool's shadows in step with its size and its policy.
 *
 * They live in the worker's own memory, a few megabytes a pool whatever its size.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "forecast/live_pool_shadows.h"
#include "forecast/live_shadows.h"
#include "forecast/sample_queue.h"
#include "settings.h"
#include "wrapper/wrapper.h"

typedef struct ShadowedPool
{
	Shadows *shadows;
	PolicyConfig policies[1 + MAX_RIVALS]; /* without their sizes */
	uint32 generation;
} ShadowedPool;

typedef struct Seeding
{
	const Round *round;
	bool hot;
} Seeding;

static ShadowedPool shadowed[MAX_POOLS];
static bool running;

static bool
is_in_sample(const Shadows *shadows, PageId page)
{
	return page_is_sampled(page, pools_sample_shift) &&
		   page_is_sampled_further(page, pools_sample_shift, shadows->shift);
}

static void
play(const ShadowEvent *event, FileKey file)
{
	Shadows *shadows = shadowed[pool_of_file(file)].shadows;

	if (shadows != NULL && is_in_sample(shadows, event->page))
		shadows_apply(shadows, event);
}

static void
seed_from_frame(Frame frame, const FrameReport *report, void *arg)
{
	const Seeding *seeding = arg;
	Shadows *shadows = shadowed[report->pool].shadows;

	if (seeding->round->pools[report->pool].renewed && report->occupant != NO_PAGE &&
		is_in_sample(shadows, report->occupant) && seeding->hot == is_reported_hot(frame, report))
		shadows_seed(shadows, report->occupant, seeding->hot);
}

static void
discard(ShadowedPool *pool)
{
	if (pool->shadows != NULL)
		shadows_free(pool->shadows);
	pool->shadows = NULL;
}

/* While frames are empty, a pool's size is what it could have. */
static uint32
attainable_frames(const Round *round, PoolId id)
{
	const PoolReport *report = &round->pools[id].report;
	int64 frames = pool_size();

	for (PoolId other = 0; other < MAX_POOLS; other++)
		frames -= other != id ? round->pools[other].report.buffers : 0;
	return (uint32) Max(Min(frames, report->share.max), report->buffers);
}

/* Returns false if they had to be replaced. */
static bool
follow_pool(PoolId id, const PoolReport *report, uint32 frames)
{
	ShadowedPool *pool = &shadowed[id];
	PolicyConfig own = configured_params(report->kind, 0);
	PolicyConfig chosen[lengthof(pool->policies)] = {0};
	int count = choose_shadowed_policies(&own, chosen);
	bool same = pool->shadows != NULL && report->generation == pool->generation;
	MemoryContext caller_context;

	for (size_t i = 0; i < lengthof(chosen); i++)
		same &= policy_configs_equal(&chosen[i], &pool->policies[i]);
	if (same && pool_shadows_follow(pool->shadows, frames, report->share.max, pool_size()))
		return true;

	discard(pool);
	memcpy(pool->policies, chosen, sizeof(chosen));
	pool->generation = report->generation;
	chosen[0].nframes = frames;
	caller_context = MemoryContextSwitchTo(TopMemoryContext);
	pool->shadows = pool_shadows_create(chosen, count, report->share.max, pool_size());
	MemoryContextSwitchTo(caller_context);
	sample_queue_set_shift(id, pool->shadows->shift);
	return false;
}

static void
collect_rows(PoolRound *pool, Shadows *shadows)
{
	pool->nsmaller = PRESENT_SIZE;
	pool->nlarger = shadows->nsizes - PRESENT_SIZE - 1;
	pool->nrivals = shadows->count - shadows->nsizes;
	pool->pages_per_sample = (uint32) 1 << shadows->shift;
	pool->samples = (double) shadows->references;
	for (int i = 0; i < shadows->nsizes; i++)
		pool->sizes[i] = row_of_shadow(shadows, i);
	for (int i = 0; i < pool->nrivals; i++)
		pool->rivals[i] = row_of_shadow(shadows, shadows->nsizes + i);
	shadows_reset_counts(shadows);
}

double
live_pool_shadows_play(void)
{
	return running ? (double) sample_queue_play(play) : 0;
}

void
live_pool_shadows_report(Round *round)
{
	bool any_renewed = false;

	for (PoolId id = 0; id < MAX_POOLS; id++)
	{
		PoolRound *pool = &round->pools[id];

		if (!pool->report.exists)
		{
			discard(&shadowed[id]);
			continue;
		}
		pool->renewed = !follow_pool(id, &pool->report, attainable_frames(round, id));
		any_renewed |= pool->renewed;
		collect_rows(pool, shadowed[id].shadows);
	}

	for (int hot = false; hot <= true && any_renewed; hot++)
		wrapper_visit_frames(0, pool_size(), seed_from_frame, &(Seeding){round, hot});
	if (!running)
		sample_queue_open();
	running = true;
}

void
live_pool_shadows_stop(void)
{
	if (!running)
		return;
	running = false;
	sample_queue_close();
	for (PoolId id = 0; id < MAX_POOLS; id++)
		discard(&shadowed[id]);
}
