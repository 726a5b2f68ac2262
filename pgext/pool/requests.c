/*
 * requests.c
 *	  Tells the worker of changes, and waits for it.
 *
 * A change is announced by a cache invalidation of pg_extension, which nothing else
 * sends but a rewrite of that catalog.  Unlike a flag in shared memory, it goes out
 * only on commit, even of a prepared transaction, and reaches standbys.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_extension.h"
#include "miscadmin.h"
#include "storage/spin.h"
#include "utils/inval.h"
#include "utils/resowner.h"
#include "utils/timestamp.h"

#include "pool/requests.h"
#include "wrapper/wrapper.h"

#define PATIENCE_MILLISECONDS 10000

typedef struct SharedRequests
{
	slock_t mutex;
	Requests requests;
	uint64 answered;
	bool attended; /* a worker has started, and so will start again if it exits */
	Obstacle obstacle;
	Roster roster;
} SharedRequests;

static SharedRequests *shared;
static bool wake_at_commit;

void
pool_requests_lay_out(Arena *arena)
{
	shared = arena_array(arena, SharedRequests, 1);
	if (shared != NULL)
		SpinLockInit(&shared->mutex);
}

/* Returns the number of the latest request, which is a new one if we are to wait for it. */
static uint64
call_worker(bool waiting)
{
	Requests *requests = &shared->requests;
	bool listed = false;
	uint64 request;

	SpinLockAcquire(&shared->mutex);
	for (int i = 0; i < requests->ncallers; i++)
		listed |= requests->callers[i] == MyDatabaseId;
	if (!listed && requests->ncallers < MAX_CALLERS)
		requests->callers[requests->ncallers++] = MyDatabaseId;
	request = requests->latest += waiting;
	SpinLockRelease(&shared->mutex);

	wrapper_wake_worker();
	return request;
}

/* A transaction's own callbacks come before its invalidations are sent.  This comes after. */
static void
on_release(ResourceReleasePhase phase, bool committed, bool top_level, void *arg)
{
	if (!wake_at_commit || !top_level || phase != RESOURCE_RELEASE_AFTER_LOCKS)
		return;
	wake_at_commit = false;
	if (committed)
		call_worker(false);
}

/* Otherwise the worker would notice within a second, in which a cache can turn over. */
void
wake_worker_at_commit(void)
{
	static bool registered;

	if (!registered)
		RegisterResourceReleaseCallback(on_release, NULL);
	registered = wake_at_commit = true;
}

void
announce_pool_change(void)
{
	static FullTransactionId announced_in;

	if (FullTransactionIdEquals(announced_in, GetCurrentFullTransactionId()))
		return;
	CacheInvalidateCatalog(ExtensionRelationId);
	announced_in = GetCurrentFullTransactionId();
	if (shared != NULL)
		wake_worker_at_commit();
}

/* Returns once all that was committed before is in effect, or warns that it may not be. */
void
await_pool_changes(void)
{
	TimestampTz start = GetCurrentTimestamp();
	uint64 request = call_worker(true);
	const char *reason = NULL;

	while (reason == NULL)
	{
		bool answered;
		bool attended;
		Obstacle obstacle;

		CHECK_FOR_INTERRUPTS();
		pg_usleep(500);

		SpinLockAcquire(&shared->mutex);
		answered = shared->answered >= request;
		attended = shared->attended;
		obstacle = shared->obstacle;
		SpinLockRelease(&shared->mutex);

		if (answered && obstacle == OBSTACLE_FAILED_SURVEY)
			reason = "Those of one database could not be read. The server log says why.";
		else if (answered)
			return;
		else if (!attended)
			reason = "The background worker is not running.";
		else if (obstacle == OBSTACLE_NO_LOADER)
			reason = "All of \"max_worker_processes\" are in use, and reading them takes one more.";
		else if (TimestampDifferenceExceeds(start, GetCurrentTimestamp(), PATIENCE_MILLISECONDS))
			reason = "The background worker has fallen behind.";
	}
	ereport(WARNING,
			(errmsg("the latest changes to pools may not be in effect"), errdetail("%s", reason)));
}

void
read_roster(Roster *roster)
{
	SpinLockAcquire(&shared->mutex);
	*roster = shared->roster;
	SpinLockRelease(&shared->mutex);
}

void
post_roster(const Roster *roster)
{
	SpinLockAcquire(&shared->mutex);
	shared->roster = *roster;
	SpinLockRelease(&shared->mutex);
}

Requests
take_pool_requests(void)
{
	Requests requests;

	SpinLockAcquire(&shared->mutex);
	requests = shared->requests;
	shared->requests.ncallers = 0;
	shared->attended = true;
	SpinLockRelease(&shared->mutex);
	return requests;
}

void
answer_pool_requests(uint64 request, Obstacle obstacle)
{
	SpinLockAcquire(&shared->mutex);
	shared->answered = Max(shared->answered, request);
	shared->obstacle = obstacle;
	SpinLockRelease(&shared->mutex);
}
