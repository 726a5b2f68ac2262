/*
 * warmer.c
 *	  The process that has the saved pages, the pools' relations and the primary's pages loaded.
 */
#include "postgres.h"

#include "access/transam.h"
#include "access/xact.h"
#include "access/xlog.h"
#include "miscadmin.h"
#include "postmaster/interrupt.h"
#include "storage/ipc.h"
#include "storage/latch.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/wait_event.h"

#include "bufdesc/descriptors.h"
#include "compat/version.h"
#include "control/helper.h"
#include "membership/membership.h"
#include "server/attach.h"
#include "server/steering.h"
#include "settings/settings.h"
#include "warm/batch.h"
#include "warm/load_order.h"
#include "warm/reader.h"
#include "warm/saved_file.h"
#include "warm/wal_list.h"
#include "warm/warmer.h"

/* Connecting to a database reads about as many pages, so fewer are not worth a visit. */
#define MIN_PAGES_PER_DATABASE 64

/* A standby leaves this share of its cache to replay, so that its loads do not evict each other. */
#define FRAMES_PER_SPARED_FRAME 16

/* A load takes the hand round once at most. */
#define COUNT_TO_OUTLAST_LOAD 2

#define NAP_MILLISECONDS 200
#define RESTART_TIMEOUT_MILLISECONDS 60000

PGDLLEXPORT void bpreplace_warmer_main(Datum argument);

bool
follows_primary(void)
{
	return settings.warm_standbys && RecoveryInProgress();
}

static List *
existing_databases(void)
{
	MemoryContext caller_context = CurrentMemoryContext;
	List *databases;

	StartTransactionCommand();
	MemoryContextSwitchTo(caller_context);
	databases = list_databases();
	CommitTransactionCommand();
	MemoryContextSwitchTo(caller_context);
	return databases;
}

static int
compare_with_cell(const void *oid, const void *cell)
{
	return list_oid_cmp(&(ListCell){.oid_value = *(const Oid *) oid}, cell);
}

/* The page's place in the sorted list of databases, or -1. */
static int
database_index(List *databases, const ListedPage *page)
{
	const ListCell *cell = bsearch(&page->locator.dbOid, databases->elements, databases->length,
								   sizeof(ListCell), compare_with_cell);

	return cell != NULL ? list_cell_number(databases, cell) : -1;
}

/* Leaves the pages of the databases that are worth a visit.  Returns how many had no database. */
static int64
choose_databases(PageList *list)
{
	List *databases = existing_databases();
	size_t *own_pages = palloc0((list_length(databases) + 1) * sizeof(size_t));
	size_t kept = 0;
	int64 orphans = 0;

	for (size_t i = 0; i < list->count && databases != NIL; i++)
	{
		int index = database_index(databases, &list->pages[i]);

		if (index < 0)
			orphans++;
		else if (list->pages[i].locator.relNumber >= FirstNormalObjectId)
			own_pages[index]++;
	}
	for (size_t i = 0; i < list->count && databases != NIL; i++)
	{
		int index = database_index(databases, &list->pages[i]);

		if (index >= 0 && own_pages[index] >= MIN_PAGES_PER_DATABASE)
			list->pages[kept++] = list->pages[i];
	}
	list->count = kept;
	pfree(own_pages);
	list_free(databases);
	return orphans;
}

/*
 * The standby's policy would defend pages that the primary lacks, and evict what we have just
 * loaded.  So while we load, all processes take their victims from core's sweep, unsteered.
 */
static void
leave_victims_to_sweep(bool leave)
{
	relaxed_store(&wrapper.shared->sweep_chooses, leave);
	if (leave)
		await_survey();
}

/* Leaves the sweep only the pages that are not listed. */
static void
mark_victims(const ListedPage *pages, size_t count)
{
	bool *is_listed = palloc_extended(NBuffers, MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO);

	for (size_t i = 0; i < count; i++)
	{
		Frame frame = find_buffer(pages[i].locator, pages[i].fork, pages[i].block);

		CHECK_FOR_INTERRUPTS();
		if (frame != NO_FRAME)
			is_listed[frame] = true;
	}
	attach_process();
	for (Frame frame = 0; frame < (Frame) NBuffers; frame++)
		if (is_listed[frame] || is_within_minimum(frame))
			raise_usage_count(frame, COUNT_TO_OUTLAST_LOAD);
		else
			zero_usage_count(frame);
	pfree(is_listed);
}

/* Frees the list. */
static void
load_list(WarmTask task, PageList *list, size_t room)
{
	int64 orphans = choose_databases(list);
	List *abandoned = NIL;
	size_t total;

	order_for_loading(list, room);
	total = list->count;
	count_pages(task, (PageCounts){(int64) total + orphans, orphans, .skipped = orphans});
	if (task == TASK_STANDBY && total > 0)
		mark_victims(list->pages, total);

	for (size_t first = 0, end = 0; first < total; first = end)
	{
		const ListedPage *page = &list->pages[first];
		Oid database = page->locator.dbOid;

		while (end < Min(total, first + MAX_PAGES_PER_READER) &&
			   list->pages[end].stage == page->stage && list->pages[end].locator.dbOid == database)
			end++;
		if (task == TASK_START && !has_unused_buffers(Min(PAGES_PER_BATCH, end - first)))
			break;

		/* The database is being dropped or copied, or has a page that cannot be read. */
		if (!list_member_oid(abandoned, database) && !run_reader(task, database, page, end - first))
			abandoned = lappend_oid(abandoned, database);
	}
	list_free(abandoned);
	clear_page_list(list);
}

static void
warm_start(void)
{
	PageList list = {0};
	PageCounts pages;

	set_task_state(TASK_START, TASK_RUNNING);
	if (!read_saved_file(&list))
	{
		set_task_state(TASK_START, TASK_FAILED);
		return;
	}
	load_list(TASK_START, &list, NBuffers);

	pages = read_progress(TASK_START).pages;
	if (pages.total > 0)
		ereport(LOG, (errmsg("bpreplace has warmed the cache: of %lld saved pages it read %lld, "
							 "and skipped %lld whose relations were dropped, truncated or locked",
							 (long long) pages.total, (long long) pages.read,
							 (long long) pages.skipped)));
	set_task_state(TASK_START, TASK_FINISHED);
}

static bool
lacks_pages(PoolId pool)
{
	return pool != DEFAULT_POOL && pool_buffers(pool) < relaxed_load(&pool_state->shares[pool].min);
}

/* A database as a whole is not loaded: nobody has said which part of it is wanted. */
static void
fill_all_pools(void)
{
	FileMap *map = palloc(sizeof(FileMap));
	Oid visited = InvalidOid;
	bool all_through = true;

	set_task_state(TASK_POOLS, TASK_RUNNING);
	attach_process();
	copy_file_map(map);
	for (int i = 0; i < map->count; i++)
	{
		FileKey file = map->files[i];

		if (file == database_of(file) || database_number(file) == visited ||
			!lacks_pages(map->pools[i]))
			continue;
		visited = database_number(file);
		all_through &= run_reader(TASK_POOLS, visited, NULL, 0);
	}
	pfree(map);
	set_task_state(TASK_POOLS, all_through ? TASK_FINISHED : TASK_FAILED);
}

/*
 * The policies have seen no use of the primary's pages, and would evict the best of them first.
 * The load has left each page's uses in its usage count, so new policies start from those.
 */
static void
restart_policies(void)
{
	await_survey();
	(void) ask_worker(&warm_state->restart_requests, RESTART_TIMEOUT_MILLISECONDS, worker_is_gone);
}

static void
load_primary_pages(void)
{
	PageList list = {0};

	if (!follow_wal(&list))
		return;
	set_task_state(TASK_STANDBY, TASK_RUNNING);
	leave_victims_to_sweep(true);
	load_list(TASK_STANDBY, &list, NBuffers - NBuffers / FRAMES_PER_SPARED_FRAME);
	if (read_progress(TASK_STANDBY).pages.done > 0)
		restart_policies();
	leave_victims_to_sweep(false);
	set_task_state(TASK_STANDBY, TASK_FINISHED);
}

static void
on_warmer_exit(int code, Datum argument)
{
	leave_victims_to_sweep(false);
	relaxed_store(&warm_state->warmer_pid, 0);
	wrapper_wake_worker();
}

void
bpreplace_warmer_main(Datum argument)
{
	int nobody = 0;
	bool following;

	pqsignal(SIGHUP, SignalHandlerForConfigReload);
	(void) begin_helper(argument);
	MemoryContextSwitchTo(TopMemoryContext);
	if (!relaxed_compare_exchange(&warm_state->warmer_pid, &nobody, MyProcPid))
		return;
	before_shmem_exit(on_warmer_exit, 0);

	following = follows_primary();
	if (following)
	{
		start_following_wal();
		set_task_state(TASK_STANDBY, TASK_WAITING);
	}
	if (read_progress(TASK_START).state == TASK_WAITING)
		warm_start();

	for (;;)
	{
		/* Asked first, so that the last of the WAL is read after a promotion. */
		bool goes_on = following && follows_primary();

		if (relaxed_exchange(&warm_state->fill_is_wanted, false))
			fill_all_pools();
		if (following && settings.warm_standbys)
			load_primary_pages();
		if (!goes_on)
			break;

		(void) WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, NAP_MILLISECONDS,
						 PG_WAIT_EXTENSION);
		ResetLatch(MyLatch);
		CHECK_FOR_INTERRUPTS();
		if (ConfigReloadPending)
		{
			ConfigReloadPending = false;
			ProcessConfigFile(PGC_SIGHUP);
		}
	}
	if (read_progress(TASK_STANDBY).state == TASK_WAITING)
		set_task_state(TASK_STANDBY, TASK_IDLE);
}
