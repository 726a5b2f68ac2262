/*
 * reader.c
 *	  Cuts a list of pages, or the relations of the pools, into batches.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_class.h"
#include "miscadmin.h"
#include "storage/ipc.h"
#include "storage/latch.h"
#include "utils/guc.h"
#include "utils/wait_event.h"

#include "control/helper.h"
#include "membership/pools.h"
#include "pool/assignment_snapshot.h"
#include "server/attach.h"
#include "server/steering.h"
#include "warm/batch.h"
#include "warm/reader.h"

#define SLOT_RETRY_MILLISECONDS 1000

/* As many as a usage count can show. */
#define USES_OF_KEPT_PAGE 5

/* The warmer fills this in before the reader starts, and reads it after the reader has ended. */
typedef struct ReaderJob
{
	WarmTask task;
	bool is_through;
	size_t count;
	ListedPage pages[FLEXIBLE_ARRAY_MEMBER];
} ReaderJob;

PGDLLEXPORT void bpreplace_reader_main(Datum argument);

static void
stop_reader(int code, Datum reader)
{
	TerminateBackgroundWorker((BackgroundWorkerHandle *) DatumGetPointer(reader));
}

static BackgroundWorkerHandle *
start_reader(Oid database, dsm_segment *segment)
{
	static bool complained;
	BackgroundWorkerHandle *reader;

	while ((reader = start_helper("reader", database, segment)) == NULL)
	{
		if (!complained)
			ereport(LOG,
					(errmsg("bpreplace is waiting for a free worker process to load pages with"),
					 errhint("If the cache stays cold, raise \"max_worker_processes\".")));
		complained = true;
		(void) WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH,
						 SLOT_RETRY_MILLISECONDS, PG_WAIT_EXTENSION);
		ResetLatch(MyLatch);
		CHECK_FOR_INTERRUPTS();
	}
	return reader;
}

bool
run_reader(WarmTask task, Oid database, const ListedPage *pages, size_t count)
{
	dsm_segment *segment = dsm_create(sizeof(ReaderJob) + count * sizeof(ListedPage), 0);
	ReaderJob *job = dsm_segment_address(segment);
	BackgroundWorkerHandle *reader;
	bool is_through;

	*job = (ReaderJob){.task = task, .count = count};
	if (count > 0)
		memcpy(job->pages, pages, count * sizeof(ListedPage));
	reader = start_reader(database, segment);

	before_shmem_exit(stop_reader, PointerGetDatum(reader));
	if (WaitForBackgroundWorkerShutdown(reader) == BGWH_POSTMASTER_DIED)
		proc_exit(1);
	cancel_before_shmem_exit(stop_reader, PointerGetDatum(reader));

	is_through = job->is_through;
	dsm_detach(segment);
	pfree(reader);
	return is_through;
}

static bool
load_listed_pages(const ReaderJob *job)
{
	const ListedPage *end = job->pages + job->count;
	Batch batch = {job->task, .pages = job->pages, .max_reads = PAGES_PER_BATCH};

	for (; batch.pages < end; batch.pages += batch.count)
	{
		batch.count = 1;
		while (batch.count < PAGES_PER_BATCH && batch.pages + batch.count < end &&
			   in_same_fork(batch.pages, batch.pages + batch.count))
			batch.count++;
		if (load_batch(&batch) == BATCH_STOP)
			return false;
		count_pages(job->task, (PageCounts){.done = batch.count,
											.read = batch.read,
											.skipped = batch.count - batch.found});
	}
	return true;
}

static BatchEnd
load_fork(Oid relation, ForkNumber fork, int64 *room)
{
	ListedPage pages[PAGES_PER_BATCH];
	Batch batch = {TASK_POOLS, relation, pages, PAGES_PER_BATCH};
	BatchEnd end = BATCH_DONE;

	for (BlockNumber first = 0; end == BATCH_DONE && *room > 0; first += PAGES_PER_BATCH)
	{
		for (int i = 0; i < PAGES_PER_BATCH; i++)
			pages[i] = (ListedPage){.block = first + i, .fork = fork, .uses = USES_OF_KEPT_PAGE};
		batch.max_reads = *room;
		end = load_batch(&batch);
		*room -= batch.read;
		count_pages(TASK_POOLS, (PageCounts){batch.found, batch.found, batch.read});
	}
	return end;
}

/* Returns false if the reader is to stop. */
static bool
load_relation(const SnapshotEntry *entry, int64 *room_by_pool)
{
	static const ForkNumber forks[] = {VISIBILITYMAP_FORKNUM, MAIN_FORKNUM, FSM_FORKNUM};
	int64 *room = &room_by_pool[pool_of_file(file_key(MyDatabaseId, entry->file))];

	for (size_t i = 0; i < lengthof(forks) && entry->file != 0; i++)
	{
		BatchEnd end = load_fork(entry->relation, forks[i], room);

		if (end == BATCH_LOCKED || end == BATCH_STOP)
		{
			relaxed_store(&warm_state->fill_was_held_up, true);
			return end != BATCH_STOP;
		}
	}
	return true;
}

static bool
fill_pools(void)
{
	AssignmentSnapshot *snapshot = palloc0(snapshot_size(MAX_SNAPSHOT_ENTRIES));
	int64 room[MAX_POOLS] = {0};
	PoolReport pools[MAX_POOLS];

	StartTransactionCommand();
	snapshot_database(snapshot);
	CommitTransactionCommand();

	attach_process();
	await_survey();
	pools_report(pools);
	for (PoolId pool = DEFAULT_POOL + 1; pool < MAX_POOLS; pool++)
		room[pool] = (int64) pools[pool].share.min - pools[pool].buffers;

	/* If not all fits, the indexes are of most use. */
	for (int indexes = true; indexes >= false; indexes--)
		for (int i = 0; i < snapshot->nentries; i++)
			if (snapshot->entries[i].state == (uint32) indexes &&
				!load_relation(&snapshot->entries[i], room))
				return false;
	return true;
}

void
bpreplace_reader_main(Datum argument)
{
	ReaderJob *job = begin_helper(argument);

	/* Our reads are no table's doing, and a damaged page is for a query to report. */
	SetConfigOption("track_counts", "off", PGC_SUSET, PGC_S_OVERRIDE);
	SetConfigOption("zero_damaged_pages", "off", PGC_SUSET, PGC_S_OVERRIDE);
	SetConfigOption("ignore_checksum_failure", "off", PGC_SUSET, PGC_S_OVERRIDE);
	job->is_through = job->task == TASK_POOLS ? fill_pools() : load_listed_pages(job);
}
