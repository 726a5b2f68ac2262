/*
 * snapshot.c
 *	  A reader asks the worker for fresh forecasts, and never shows old ones as current.
 */
#include "postgres.h"

#include "storage/ipc.h"
#include "storage/spin.h"
#include "utils/timestamp.h"

#include "forecast/snapshot.h"

/* The worker publishes at least once a second, so after this long it is stuck. */
#define TIMEOUT_MILLISECONDS 3000

typedef struct ForecastSnapshot
{
	WorkerRequests requests;
	bool worker_runs; /* relaxed: an old value only changes how long a reader waits */

	slock_t mutex; /* for the rest */
	ReadsSaved saved;
	Forecast forecasts[MAX_POOLS + 1];
} ForecastSnapshot;

WorkerRequests *forecast_requests;

static ForecastSnapshot *snapshot;

void
snapshot_lay_out(Arena *arena)
{
	snapshot = arena_array(arena, ForecastSnapshot, 1);
	if (snapshot == NULL)
		return;
	forecast_requests = &snapshot->requests;
	init_requests(forecast_requests);
	SpinLockInit(&snapshot->mutex);
}

static bool
no_forecaster_runs(void)
{
	return !relaxed_load(&snapshot->worker_runs);
}

ForecastStatus
refresh_forecasts(void)
{
	if (ask_worker(forecast_requests, TIMEOUT_MILLISECONDS, no_forecaster_runs))
		return FORECAST_READY;
	return no_forecaster_runs() ? FORECAST_NO_WORKER : FORECAST_BEHIND;
}

Forecast
read_forecast(int number)
{
	Forecast forecast;

	SpinLockAcquire(&snapshot->mutex);
	forecast = snapshot->forecasts[number];
	SpinLockRelease(&snapshot->mutex);
	return forecast;
}

ReadsSaved
read_reads_saved(TimestampTz stats_reset)
{
	ReadsSaved saved;

	SpinLockAcquire(&snapshot->mutex);
	saved = snapshot->saved;
	SpinLockRelease(&snapshot->mutex);
	saved.known &=
		saved.stats_reset == stats_reset &&
		!TimestampDifferenceExceeds(saved.published, GetCurrentTimestamp(), TIMEOUT_MILLISECONDS);
	return saved;
}

static void
on_worker_exit(int code, Datum argument)
{
	relaxed_store(&snapshot->worker_runs, false);
	publish_reads_saved((ReadsSaved){.known = false});
}

void
snapshot_attach_worker(void)
{
	before_shmem_exit(on_worker_exit, 0);
	relaxed_store(&snapshot->worker_runs, true);
}

void
publish_forecast(int number, const Forecast *forecast)
{
	SpinLockAcquire(&snapshot->mutex);
	snapshot->forecasts[number] = *forecast;
	SpinLockRelease(&snapshot->mutex);
}

void
publish_reads_saved(ReadsSaved saved)
{
	SpinLockAcquire(&snapshot->mutex);
	snapshot->saved = saved;
	SpinLockRelease(&snapshot->mutex);
}
