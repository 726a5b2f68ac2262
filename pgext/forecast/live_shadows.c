/*
 * live_shadows.c
 *	  Keeps the shadows in step with the pool and the settings.
 *
 * They live in the worker's own memory, a few megabytes whatever the pool's size.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "forecast/live_shadows.h"
#include "forecast/sample_queue.h"
#include "policy/registry.h"
#include "policy/sweep.h"
#include "settings.h"
#include "wrapper/wrapper.h"

static Shadows *shadows;
static PolicyConfig policies[1 + MAX_RIVALS];
static bool warm;
static uint64 lost;

/* Stock has no kind, so its model stands in. */
static PolicyConfig
simulated(PolicyConfig config)
{
	return config.kind ? config : policy_default_config(&policy_sweep, config.nframes);
}

int
choose_shadowed_policies(const PolicyConfig *running, PolicyConfig *chosen)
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
			 seeding->hot == is_reported_hot(frame, report))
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

/* Right after the last named pool has gone, a process may still queue the pools' sample. */
static void
play(const ShadowEvent *event, FileKey file)
{
	if (page_is_sampled(event->page, shadows->shift))
		shadows_apply(shadows, event);
}

static void
build(const PolicyConfig *chosen, int count)
{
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
	sample_queue_open();
}

/* Starts or rebuilds the shadows as needed, and plays the queue.  True if counts must be reset. */
bool
live_shadows_catch_up(const PolicyConfig *running)
{
	PolicyConfig chosen[lengthof(policies)] = {0};
	int count = choose_shadowed_policies(running, chosen);
	bool anew = shadows == NULL;

	if (shadows != NULL)
		lost += sample_queue_play(play);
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
	sample_queue_close();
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
	return forecast_status_of_sample(warm, (double) shadows->references, (double) lost);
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
		forecast->rows[i] = row_of_shadow(shadows, i);
}

/* NULL unless they run and are ready. */
const Shadows *
live_shadows_if_reliable(void)
{
	return shadows != NULL && status() == FORECAST_READY ? shadows : NULL;
}
