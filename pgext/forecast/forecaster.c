/*
 * forecaster.c
 *	  Turns either method's counts into a posting.
 */
#include "postgres.h"

#include <math.h>

#include "storage/bufmgr.h"
#include "utils/timestamp.h"

#include "forecast/board.h"
#include "forecast/forecaster.h"
#include "forecast/live_shadows.h"
#include "forecast/pool_forecaster.h"
#include "settings.h"
#include "stats/counters.h"
#include "stats/io_totals.h"
#include "wrapper/light_forecast.h"
#include "wrapper/pools.h"

/* Recent figures fade by a factor of e in this time. */
#define RECENT_SECONDS 300.0

/* No figures for fewer accesses than this, and no advice until they have gone round the pool. */
#define MIN_ACCESSES 1000

/* About a random read from a solid-state disk. */
#define ASSUMED_IO_MILLISECONDS 0.1
#define MIN_TIMED_PAGES 100

static Posting last;
static CounterTotals counters_at_start;
static CounterTotals last_counters;
static Traffic real_recent;

static double
counted(const CounterTotals *now, const CounterTotals *then, Counter counter)
{
	return (double) (now->values[counter] - then->values[counter]);
}

static void
report_light(Posting *posting)
{
	LightReading light = light_forecast_read();
	const char *policy = policy_name(light.kind);
	Forecast *forecast = &posting->forecast;

	*forecast = (Forecast){
		.nsizes = 3,
		.nrows = 3,
		.current = 1,
		.rows =
			{{policy, light.smaller_factor, light.smaller_frames, {(double) light.smaller_misses}},
			 {policy, 1, pool_size(), {(double) light.misses}},
			 {policy, light.larger_factor, light.larger_frames, {(double) light.larger_misses}}},
		.accesses = (double) light.accesses,
	};
	posting->since = light.since;

	if (light.status == LIGHT_NO_RULE)
		forecast->status = FORECAST_NO_RULE;
	else if (light.status != LIGHT_READY)
		forecast->status = FORECAST_WARMING_UP;
	else if (light.accesses < MIN_ACCESSES)
		forecast->status = FORECAST_TOO_LITTLE;
}

static void
report_shadows(Posting *posting, const PolicyConfig *running)
{
	bool anew = live_shadows_catch_up(running);
	CounterTotals counters = counters_read();

	if (anew || counters.since != counters_at_start.since)
	{
		live_shadows_reset_counts();
		counters_at_start = counters;
		anew = true;
	}
	posting->stats_reset = counters.since;
	posting->since = anew ? posting->posted : last.since;
	live_shadows_report(&posting->forecast);
	posting->forecast.accesses = counted(&counters, &counters_at_start, COUNT_HITS) +
								 counted(&counters, &counters_at_start, COUNT_MISSES);
	switch_if_beaten(anew);
}

static void
fade_in(Traffic *recent, Traffic earlier, double fading, Traffic added)
{
	*recent =
		(Traffic){earlier.misses * fading + added.misses, earlier.writes * fading + added.writes};
}

/* Adds what is new since the last posting to its recent figures, faded. */
static void
add_recent(Posting *posting, const CounterTotals *counters, double fading)
{
	Forecast *forecast = &posting->forecast;
	Forecast *earlier = &last.forecast;

	if (posting->since != last.since)
		*earlier = (Forecast){0};
	for (int i = 0; i < forecast->nrows; i++)
		fade_in(&forecast->rows[i].recent, earlier->rows[i].recent, fading,
				(Traffic){forecast->rows[i].total.misses - earlier->rows[i].total.misses,
						  forecast->rows[i].total.writes - earlier->rows[i].total.writes});
	forecast->recent_accesses =
		earlier->recent_accesses * fading + forecast->accesses - earlier->accesses;
	forecast->recent_is_enough = forecast->recent_accesses >= Max(MIN_ACCESSES, pool_size());

	if (counters->since != last_counters.since)
	{
		last_counters = (CounterTotals){0};
		real_recent = (Traffic){0};
	}
	fade_in(&real_recent, real_recent, fading,
			(Traffic){counted(counters, &last_counters, COUNT_MISSES),
					  counted(counters, &last_counters, COUNT_DIRTY_EVICTIONS)});
	forecast->writes_per_miss = real_recent.writes / Max(real_recent.misses, 1);
	last_counters = *counters;
}

static void
add_io_time(Forecast *forecast, double fading, bool asked)
{
	static IoTotals before;
	static IoTotals recent;
	static TimestampTz sampled;

	recent = (IoTotals){recent.pages * fading, recent.milliseconds * fading};
	if (!track_io_timing)
		before = recent = (IoTotals){0};
	else if (asked || TimestampDifferenceExceeds(sampled, last.posted, 1000))
	{
		IoTotals now = read_io_totals();

		/* The statistics may have been reset, or not yet restored at start-up. */
		if (before.pages > 0 && now.pages >= before.pages &&
			now.milliseconds >= before.milliseconds)
			recent = (IoTotals){recent.pages + now.pages - before.pages,
								recent.milliseconds + now.milliseconds - before.milliseconds};
		before = now;
		sampled = last.posted;
	}

	forecast->io_is_measured = recent.pages >= MIN_TIMED_PAGES && recent.milliseconds > 0;
	forecast->milliseconds_per_io =
		forecast->io_is_measured ? recent.milliseconds / recent.pages : ASSUMED_IO_MILLISECONDS;
}

void
update_forecast(const PolicyConfig *running)
{
	static uint64 answered;
	uint64 request = board_latest_request();
	CounterTotals counters = counters_read();
	Posting posting = {.stats_reset = counters.since, .posted = GetCurrentTimestamp()};
	bool pooled = named_pools_exist();
	double fading = exp((double) Min(last.posted - posting.posted, 0) / 1e6 / RECENT_SECONDS);

	/* Either kind of shadows must have closed the queue before the other opens it. */
	if (!pooled || settings.forecast == FORECAST_OFF)
		stop_forecasting_pools();
	if (pooled || settings.forecast != FORECAST_SHADOW)
		live_shadows_stop();

	if (settings.forecast == FORECAST_OFF)
		posting.forecast.status = FORECAST_IS_OFF;
	else if (pooled)
		forecast_pools(&posting, last.forecast.milliseconds_per_io);
	else if (settings.forecast == FORECAST_SHADOW)
		report_shadows(&posting, running);
	else
		report_light(&posting);

	add_recent(&posting, &counters, fading);
	add_io_time(&posting.forecast, fading, request != answered);
	if (pooled && request != answered)
		post_pool_forecasts(&posting.forecast);
	board_post(&posting, request);
	answered = request;
	last = posting;
}
