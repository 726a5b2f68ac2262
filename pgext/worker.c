/*
 * worker.c
 *	  The background worker: switches policies, drains the queues of idle processes,
 *	  looks after the pools and balances them, writes traces, makes forecasts, saves the
 *	  list of cached pages and steers.
 *
 * Without it the policies and pools stay as they are.  Our own SQL functions wait for it, and
 * so does a ProcSignalBarrier, as in DROP DATABASE: whatever takes long checks for interrupts.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "postmaster/bgworker.h"
#include "postmaster/bgworker_internals.h"
#include "postmaster/interrupt.h"
#include "storage/ipc.h"
#include "storage/latch.h"
#include "storage/procsignal.h"
#include "utils/guc.h"
#include "utils/timestamp.h"
#include "utils/wait_event.h"

#include "compat/version.h"
#include "control/pool_config.h"
#include "forecast/forecaster.h"
#include "forecast/snapshot.h"
#include "pool/reload_scheduler.h"
#include "server/attach.h"
#include "server/steering.h"
#include "server/trim.h"
#include "trace/writer.h"
#include "warm/scheduler.h"
#include "worker.h"
#include "wrapper/queue.h"

#define NAP_MILLISECONDS 1000
#define RESTART_SECONDS 1
#define JUST_STARTED_MILLISECONDS 30000

PGDLLEXPORT void bpreplace_worker_main(Datum argument);

bool
register_worker(void)
{
	/* It starts with the postmaster, so that it serves recovery and standbys too. */
	BackgroundWorker worker = {
		.bgw_name = "bpreplace worker",
		.bgw_type = "bpreplace worker",
		.bgw_flags = BGWORKER_SHMEM_ACCESS,
		.bgw_start_time = BgWorkerStart_PostmasterStart,
		.bgw_restart_time = RESTART_SECONDS,
		.bgw_library_name = "bpreplace",
		.bgw_function_name = "bpreplace_worker_main",
	};
	char list_before[sizeof(BackgroundWorkerList)];

	/* Core only logs a refusal, but it puts a worker that it accepts at the head of its list. */
	memcpy(list_before, &BackgroundWorkerList, sizeof(list_before));
	RegisterBackgroundWorker(&worker);
	return memcmp(list_before, (const char *) &BackgroundWorkerList, sizeof(list_before)) != 0;
}

void
bpreplace_worker_main(Datum argument)
{
	/* Only flags are set, so that a switch is never left half done. */
	pqsignal(SIGHUP, SignalHandlerForConfigReload);
	pqsignal(SIGTERM, SignalHandlerForShutdownRequest);

	/* It comes when a helper has ended, and when the invalidation queue is filling up. */
	pqsignal(SIGUSR1, procsignal_sigusr1_handler);
	BackgroundWorkerUnblockSignals();

	/*
	 * Core discards a reload that comes just after the fork, and scripts do reload right after a
	 * start.  Later on, reading the files could put into effect what nobody has reloaded yet.
	 */
	if (!TimestampDifferenceExceeds(PgStartTime, MyStartTimestamp, JUST_STARTED_MILLISECONDS))
		ConfigReloadPending = true;

	/* A snapshot would go through the statistics of every table, each time that we read any. */
	SetConfigOption("stats_fetch_consistency", "cache", PGC_SUSET, PGC_S_OVERRIDE);
	attach_process();
	wrapper_attach_worker();
	reload_scheduler_start();
	trace_writer_start();
	snapshot_attach_worker();
	if (is_steering())
		steering_start();

	while (!ShutdownRequestPending)
	{
		PolicyConfig config;
		long nap;

		CHECK_FOR_INTERRUPTS();
		if (ConfigReloadPending)
		{
			ConfigReloadPending = false;
			ProcessConfigFile(PGC_SIGHUP);
		}
		config = wanted_policy();
		attach_process();
		wrapper_follow_policy(&config);
		nap = Min(reload_scheduler_work(), NAP_MILLISECONDS);
		attach_process();
		if (balancing_is_on() && named_pools_exist())
			nap = Min(nap, settings.balance_period);
		if (trim_pools())
			nap = 0;
		if (is_steering())
			steering_catch_up();
		wrapper_drain_queues();
		light_forecast_maintain();
		trace_writer_work();
		update_forecasts();
		if (warm_scheduler_work())
			nap = 0;

		if (is_steering())
			steer_for(nap);
		else
			(void) WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, nap,
							 PG_WAIT_EXTENSION);
		ResetLatch(MyLatch);
	}

	warm_scheduler_stop();

	/* With any other status it would not be restarted. */
	proc_exit(1);
}
