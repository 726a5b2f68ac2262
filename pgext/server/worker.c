/*
 * worker.c
 *	  The background worker: switches policies, drains the queues of idle processes,
 *	  writes traces and makes forecasts.
 *
 * No backend ever waits for it.  Without it the running policy stays as it is.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "postmaster/bgworker.h"
#include "postmaster/interrupt.h"
#include "storage/ipc.h"
#include "storage/latch.h"
#include "utils/guc.h"
#include "utils/wait_event.h"

#include "forecast/board.h"
#include "forecast/forecaster.h"
#include "server/server.h"
#include "server/version.h"
#include "settings.h"
#include "trace/trace.h"
#include "wrapper/light_forecast.h"
#include "wrapper/wrapper.h"

#define NAP_MILLISECONDS 1000
#define RESTART_SECONDS 1

PGDLLEXPORT void bpreplace_worker_main(Datum argument);

void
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

	RegisterBackgroundWorker(&worker);
}

static void
run_policy(const PolicyConfig *config)
{
	if (wrapper_runs(config))
		return;
	wrapper_switch_policy(config, is_hot_under_stock);
	ereport(LOG, (errmsg("bpreplace handed the cached pages over to policy \"%s\"",
						 policy_name(config->kind))));
}

void
bpreplace_worker_main(Datum argument)
{
	/* Only flags are set, so that a switch is never left half done. */
	pqsignal(SIGHUP, SignalHandlerForConfigReload);
	pqsignal(SIGTERM, SignalHandlerForShutdownRequest);
	BackgroundWorkerUnblockSignals();
	trace_writer_start();
	board_attend();

	while (!ShutdownRequestPending)
	{
		PolicyConfig config;

		if (ConfigReloadPending)
		{
			ConfigReloadPending = false;
			ProcessConfigFile(PGC_SIGHUP);
		}
		config = wanted_policy();
		run_policy(&config);
		attach_process();
		wrapper_drain_queues();
		light_forecast_follow_settings();
		trace_writer_work();
		update_forecast(&config);

		(void) WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, NAP_MILLISECONDS,
						 PG_WAIT_EXTENSION);
		ResetLatch(MyLatch);
	}

	/* With any other status it would not be restarted. */
	proc_exit(1);
}
