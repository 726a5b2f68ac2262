/*
 * live_shadows.c
 *	  Keeps the shadows in step with the pool and the settings.
 *
 * They live in the worker's own memory, a few megabytes whatever the pool's size.
 */
#include "postgres.h"

#include "storage/ipc.h"
#include "utils/memutils.h"

#include "forecast/live_shadows.h"
#include "policy/registry.h"
#include "policy/sweep.h"
#include "server/server.h"
#include "settings.h"
#include "wrapper/wrapper.h"

#define QUEUE_LENGTH 16384

/* With fewer sampled references the figures would be noise. */
#define MIN_REFERENCES 1000

/* The share of the events that may be lost before the figures are withheld. */
#define MAX_LOST 0.01

/*
 * Shadows that start on a full pool know nothing of what it has evicted.  They are
 * warm once the largest has filled, or, if the data is too small for that, after
 * this many references for each of their frames.
 */
#define REFERENCES_TO_WARM_UP 80

RecordQueue *shadow_queue;
int shadow_shift;

static Shadows *shadows;
static PolicyConfig policies[1 + MAX_RIVALS];
static bool warm;
static uint64 lost;

void
live_shadows_lay_out(Arena *arena)
{
	shadow_queue = record_queue_lay_out(arena, QUEUE_LENGTH);
	shadow_shift = shadows_shift(pool_size());
}

static PolicyConfig
simulated(PolicyConfig config)
{
	return config.kind ? config : policy_default_config(&policy_sweep, config.nframes);
}

/* The running policy first.  Returns how many there are. */
static int
choose_policies(const PolicyConfig *running, PolicyConfig *chosen)
{
	static const PolicyKind *const rivals[] = {
		NULL,          &policy_adaptive, &policy_clock,   &policy_2q,
		&policy_lru_k, &policy_car,      &policy_cooling,
	};
	int count = 0;

	StaticAssertDecl(lengthof(rivals) <= MAX_RIVALS, "too many rivals");
	chosen[count++] = simulated(*running);
	for (size_t i = 0; i < lengthof(rivals); i++)
		if (rivals[i] != running->kind)
			chosen[count++] = simulated(configured_params(rivals[i], running->nframes));
	return count;
}

typedef struct Seeding
{
	bool hot;
	uint32 empty_frames;
} Seeding;

static void
seed_from_frame(Frame frame, const FrameReport *report, void *arg)
{
	Seeding *seeding = arg;

	if (report->occupant == NO_PAGE)
		seeding->empty_frames++;
	else if (page_is_sampled(report->occupant, shadows->shift) &&
			 seeding->hot == is_reported_hot(frame, report, is_hot_under_stock))
		shadows_seed(shadows, report->occupant, seeding->hot);
}

static void
seed_from_pool(void)
{
	Seeding cold = {.hot = false};
	Seeding hot = {.hot = true};

	wrapper_visit_frames(0, pool_size(), seed_from_frame, &cold);
	wrapper_visit_frames(0, pool_size(), seed_from_frame, &hot);

	/* A pool with room to spare holds all that a larger one would. */
	warm = hot.empty_frames > pool_size() / 10;
}

/* Returns the number of records taken. */
static uint32
play_batch(void)
{
	static const ShadowEventType types[] = {
		[TRACE_HIT] = SHADOW_READ,    [TRACE_MISS] = SHADOW_READ, [TRACE_CREATE] = SHADOW_CREATE,
		[TRACE_DIRTY] = SHADOW_DIRTY, [TRACE_DROP] = SHADOW_DROP, [TRACE_RECYCLE] = SHADOW_RECYCLE,
	};
	static TraceRecord records[RECORD_BATCH_LENGTH];
	uint32 count = record_queue_take(shadow_queue, records, lengthof(records));

	for (const TraceRecord *record = records; record < records + count && shadows; record++)
	{
		RelFileLocator locator = {trace_le32(record->tablespace), trace_le32(record->database),
								  trace_le32(record->relation)};
		ShadowEvent event = {
			.page = page_of_relation(locator, record->fork, trace_le32(record->block)),
			.type = types[record->type],
			.ring = (record->flags & TRACE_FLAG_RING) != 0,
			.was_hit = record->type == TRACE_HIT,
		};

		shadows_apply(shadows, &event);
	}
	return count;
}

/* At most one queue's worth, so that the worker's other duties get their turn. */
static void
play_queue(void)
{
	for (int i = 0; i <= QUEUE_LENGTH / RECORD_BATCH_LENGTH; i++)
		if (play_batch() < RECORD_BATCH_LENGTH)
			break;
	lost += record_queue_take_lost(shadow_queue);
}

static void
on_worker_exit(int code, Datum argument)
{
	record_queue_close(shadow_queue);
}

static void
build(const PolicyConfig *chosen, int count)
{
	static bool exit_arranged;
	Shadows *old = shadows;
	MemoryContext caller_context = MemoryContextSwitchTo(TopMemoryContext);

	memcpy(policies, chosen, sizeof(policies));
	shadows = shadows_create(chosen, count);
	MemoryContextSwitchTo(caller_context);
	if (old != NULL)
	{
		shadows_inherit(shadows, old);
		shadows_free(old);
		return;
	}

	seed_from_pool();
	if (!exit_arranged)
		before_shmem_exit(on_worker_exit, 0);
	exit_arranged = true;
	record_queue_open(shadow_queue);
}

/* Starts or rebuilds the shadows as needed, and plays the queue.  True if counts must be reset. */
bool
live_shadows_catch_up(const PolicyConfig *running)
{
	PolicyConfig chosen[lengthof(policies)] = {0};
	int count = choose_policies(running, chosen);
	bool anew = shadows == NULL;

	play_queue();
	for (size_t i = 0; i < lengthof(policies); i++)
		anew |= !policy_configs_equal(&chosen[i], &policies[i]);
	if (anew)
		build(chosen, count);

	if (!warm && (shadows_are_full(shadows) ||
				  shadows->references >= REFERENCES_TO_WARM_UP * (pool_size() >> shadows->shift)))
		warm = anew = true;
	return anew;
}

void
live_shadows_stop(void)
{
	if (shadows == NULL)
		return;
	record_queue_close(shadow_queue);
	shadows_free(shadows);
	shadows = NULL;
}

void
live_shadows_reset_counts(void)
{
	shadows_reset_counts(shadows);
	lost = 0;
}

static ForecastStatus
status(void)
{
	if (!warm)
		return FORECAST_WARMING_UP;
	if ((double) lost > MAX_LOST * (double) shadows->references)
		return FORECAST_BEHIND;
	return shadows->references < MIN_REFERENCES ? FORECAST_TOO_LITTLE : FORECAST_READY;
}

/* Fills in the status and the rows, all but their recent figures. */
void
live_shadows_report(Forecast *forecast)
{
	forecast->status = status();
	forecast->by_shadows = true;
	forecast->nsizes = SHADOW_SIZE_COUNT;
	forecast->nrows = shadows->count;
	forecast->current = (int) (shadows->current - shadows->shadows);
	for (int i = 0; i < shadows->count; i++)
	{
		const Shadow *shadow = &shadows->shadows[i];

		forecast->rows[i] = (ForecastRow){
			.policy = shadow->kind->name,
			.factor = shadow->factor,
			.buffers = (uint64) (shadow->factor * pool_size()),
			.total = {shadows_scale(shadows, shadow->misses),
					  shadows_scale(shadows, shadow->pool->writes)},
		};
	}
}

/* NULL unless they run and are ready. */
const Shadows *
live_shadows_if_reliable(void)
{
	return shadows != NULL && status() == FORECAST_READY ? shadows : NULL;
}
