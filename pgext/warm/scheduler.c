/*
 * scheduler.c
 *	  Starts the warmer when it has work, and runs the saver a chunk at a time.
 */
#include "postgres.h"

#include "access/xlog.h"
#include "postmaster/interrupt.h"
#include "utils/guc.h"
#include "utils/timestamp.h"

#include "control/helper.h"
#include "control/pool_config.h"
#include "pool/requests.h"
#include "settings/settings.h"
#include "stats/counters.h"
#include "warm/progress.h"
#include "warm/saved_file.h"
#include "warm/saver.h"
#include "warm/scheduler.h"
#include "warm/warmer.h"

/* What keeps failing or being held up is tried again ever more seldom. */
#define FIRST_RETRY_USECS USECS_PER_SEC
#define LAST_RETRY_USECS (64 * USECS_PER_SEC)

/* Under constant DDL, pools are filled no more often than this. */
#define USECS_BETWEEN_FILLS USECS_PER_SEC

typedef struct Retry
{
	TimestampTz at;
	int64 delay;
} Retry;

static BackgroundWorkerHandle *warmer;
static bool is_saving;
static bool last_save_went_to_wal;

static void
put_off(Retry *retry, TimestampTz now)
{
	bool is_fresh = now > retry->at + LAST_RETRY_USECS;

	retry->delay = is_fresh ? FIRST_RETRY_USECS : Min(2 * retry->delay, LAST_RETRY_USECS);
	retry->at = now + retry->delay;
}

/* A setting that no library has defined is a placeholder. */
static bool
autoprewarm_runs(void)
{
	static const char *const name = "pg_prewarm.autoprewarm";
	const char *value = GetConfigOption(name, true, false);

	return value != NULL && strcmp(value, "on") == 0 &&
		   (GetConfigOptionFlags(name, true) & GUC_CUSTOM_PLACEHOLDER) == 0;
}

static bool
start_is_due(void)
{
	if (read_progress(TASK_START).state != TASK_WAITING)
		return false;
	if (settings.warm_start && autoprewarm_runs())
		set_task_state(TASK_START, TASK_LEFT_TO_AUTOPREWARM);
	else if (!settings.warm_start || !saved_file_exists())
		set_task_state(TASK_START, TASK_IDLE);
	return is_under_way(TASK_START);
}

static void
request_fill(TimestampTz now)
{
	static uint32 filled_files;
	static bool filled_in_recovery;
	static TimestampTz requested_at;
	static Retry retry;
	static bool must_retry;
	PoolList list;

	if (relaxed_exchange(&warm_state->fill_was_held_up, false) && !must_retry)
	{
		must_retry = true;
		put_off(&retry, now);
	}
	read_pool_list(&list);
	if (!settings.fill_pools || list.kept_files == 0)
	{
		filled_files = 0;
		return;
	}
	if (list.kept_files == filled_files && filled_in_recovery == RecoveryInProgress() &&
		!(must_retry && now >= retry.at))
		return;

	if (!is_under_way(TASK_POOLS))
		set_task_state(TASK_POOLS, TASK_WAITING);
	if (now >= requested_at && now < requested_at + USECS_BETWEEN_FILLS)
		return;
	filled_files = list.kept_files;
	filled_in_recovery = RecoveryInProgress();
	requested_at = now;
	must_retry = false;
	relaxed_store(&warm_state->fill_is_wanted, true);
}

/* Returns whether it left any. */
static bool
fail_unfinished_tasks(void)
{
	bool any = false;

	for (WarmTask task = TASK_START; task < NUM_TASKS; task++)
		if (task == TASK_STANDBY ? is_under_way(task) : read_progress(task).state == TASK_RUNNING)
		{
			set_task_state(task, TASK_FAILED);
			any = true;
		}
	return any;
}

static void
tend_warmer(TimestampTz now)
{
	static Retry retry;
	static bool complained;

	/* It may be an earlier worker's. */
	if ((warmer != NULL && !helper_has_ended(warmer)) || relaxed_load(&warm_state->warmer_pid) != 0)
		return;

	/* A start that shutdown has cut short must stay under way, or its saved file would be lost. */
	if (ShutdownRequestPending)
		return;
	if (fail_unfinished_tasks() || (warmer != NULL && follows_primary()))
		put_off(&retry, now);
	if (warmer != NULL)
		pfree(warmer);
	warmer = NULL;

	if (now < retry.at ||
		!(start_is_due() || relaxed_load(&warm_state->fill_is_wanted) || follows_primary()))
		return;
	warmer = start_helper("warmer", InvalidOid, NULL);
	if (warmer == NULL && !complained)
		ereport(LOG, (errmsg("bpreplace has no free worker process to warm the cache with"),
					  errhint("If the cache stays cold, raise \"max_worker_processes\".")));
	complained |= warmer == NULL;
}

static void
restart_policies_if_asked(void)
{
	if (has_open_request(&warm_state->restart_requests))
	{
		uint64 request = latest_request(&warm_state->restart_requests);

		wrapper_restart_policies();
		answer_requests(&warm_state->restart_requests, request);
	}
}

static bool
saves_to_file(void)
{
	return settings.warm_start && !autoprewarm_runs() && !is_under_way(TASK_START);
}

static bool
saves_to_wal(void)
{
	return settings.warm_standbys && !RecoveryInProgress() && XLogStandbyInfoActive() &&
		   !is_under_way(TASK_START);
}

static void
begin_save_if_wanted(void)
{
	bool to_file = saves_to_file();
	bool to_wal = saves_to_wal();

	is_saving = to_file || to_wal;
	last_save_went_to_wal = to_wal;
	if (is_saving)
		begin_save(to_file, to_wal);
}

/* A server that nobody has used since the last save writes nothing, unless WAL lacks that list. */
static bool
save_is_due(TimestampTz now)
{
	static TimestampTz looked_at;
	static uint64 accesses_then;
	CounterTotals totals;
	uint64 accesses;

	if (looked_at == 0 || looked_at > now)
		looked_at = now;
	if (settings.save_interval == 0 || now < looked_at + settings.save_interval * USECS_PER_SEC)
		return false;
	looked_at = now;

	totals = counters_read_raw();
	accesses =
		totals.values[COUNT_HITS] + totals.values[COUNT_MISSES] + totals.values[COUNT_NEW_PAGES];
	if (accesses == accesses_then && read_progress(TASK_SAVE).state == TASK_FINISHED &&
		(last_save_went_to_wal || !saves_to_wal()))
		return false;
	accesses_then = accesses;
	return true;
}

bool
warm_scheduler_work(void)
{
	TimestampTz now = GetCurrentTimestamp();

	/* pg_upgrade replaces the files of the relations. */
	if (IsBinaryUpgrade)
		return false;
	restart_policies_if_asked();
	request_fill(now);
	tend_warmer(now);
	if (!is_saving && save_is_due(now))
		begin_save_if_wanted();
	is_saving = is_saving && continue_save();
	return is_saving;
}

void
warm_scheduler_stop(void)
{
	if (!is_saving && !IsBinaryUpgrade)
		begin_save_if_wanted();
	while (is_saving)
		is_saving = continue_save();
}
