/*
 * reload_scheduler.c
 *	  Decides which database to load next, by the cache invalidations of all of them.
 *
 * The worker joins the invalidation queue although it has no caches.  It is the one
 * channel that tells of every committed change to a relation or a label, on a standby too.
 *
 * The databases' labels say which of them have assigned relations.  Only those are visited,
 * and those that have the tables of version 1.0.
 */
#include "postgres.h"

#include "catalog/pg_extension.h"
#include "catalog/pg_seclabel.h"
#include "catalog/pg_shseclabel.h"
#include "miscadmin.h"
#include "storage/procsignal.h"
#include "storage/sinvaladt.h"
#include "utils/hsearch.h"
#include "utils/syscache.h"
#include "utils/timestamp.h"

#include "membership/pools.h"
#include "pool/loader.h"
#include "pool/merge.h"
#include "pool/reload_scheduler.h"
#include "pool/requests.h"
#include "pool/table_markers.h"

/* Under constant DDL, loads take this share of the time after a burst, if no rest is too long. */
#define TIME_PER_WORKING_TIME 10
#define BURST_USECS (10 * USECS_PER_SEC)
#define MAX_REST_USECS (USECS_PER_SEC / 2)

/* After lost invalidations, what had no pools is loaded this seldom at most. */
#define STALE_USECS (60 * USECS_PER_SEC)
#define USECS_BETWEEN_STALE_LOADS USECS_PER_SEC

#define FIRST_RETRY_USECS (USECS_PER_SEC / 4)
#define MAX_RETRY_DOUBLINGS 7

/* Then a new worker gives up the pools that it has found in effect. */
#define FAILURES_TO_GIVE_UP 6

#define NOTHING_DUE PG_INT32_MAX

/* The entry of InvalidOid stands for the cluster: the list of databases, with their labels. */
typedef struct Database
{
	Oid oid;                      /* hash key */
	AssignmentSnapshot *snapshot; /* NULL if it has no pools */
	uint64 entered_in;            /* the number of the latest load by then */
	uint32 label_hash;            /* 0 unless its label calls for a visit */
	bool has_tables;              /* of version 1.0, or may have */
	bool tried;
	int failures; /* in a row */
	TimestampTz tried_at;
	bool stale;       /* its invalidations may have been lost */
	uint64 wanted_by; /* 0 if it is up to date, else the first request that waits for it */
} Database;

static HTAB *databases;
static bool any_pending;

/* The first request that waits for what is found out of date now. */
static uint64 current_request = 1;

static uint64 loads_started;
static bool databases_changed; /* since their list was last loaded */

static Database *loading;
static uint64 loading_for;
static uint64 disturbed_by; /* like wanted_by, for a change during that load */
static TimestampTz loading_since;
static bool loading_is_excused; /* a retry that began before a backend asked */

static bool surveying; /* so every database is visited once */
static bool first_pass_done;
static bool inherited_pools; /* from an earlier worker; they stay until all is known again */
static bool changed;
static TimestampTz rested_until;
static TimestampTz next_stale_load;

static Database *
find_database(Oid oid)
{
	return hash_search(databases, &oid, HASH_FIND, NULL);
}

static Database *
enter_database(Oid oid)
{
	bool found;
	Database *database = hash_search(databases, &oid, HASH_ENTER, &found);

	if (!found)
		*database = (Database){.oid = oid, .entered_in = loads_started, .tried = first_pass_done};
	return database;
}

static bool
is_visited(const Database *database)
{
	return !OidIsValid(database->oid) || database->label_hash != 0 || database->has_tables;
}

static void
want(Database *database, uint64 request)
{
	if (database->wanted_by == 0 || request < database->wanted_by)
		database->wanted_by = request;
	any_pending = true;
}

static void
on_relation_change(Oid database_oid, Oid relation)
{
	Database *database = OidIsValid(database_oid) ? find_database(database_oid) : NULL;

	if (database == NULL)
		return;
	if (database == loading && disturbed_by == 0)
		disturbed_by = current_request;
	if (database->snapshot != NULL &&
		(database->snapshot->has_missing || snapshot_entry(database->snapshot, relation) != NULL))
		want(database, current_request);
}

static void
on_label_change(Oid database_oid)
{
	Database *database = find_database(database_oid);

	if (database != NULL && is_visited(database))
		want(database, current_request);
}

static void
on_database_change(void)
{
	Database *list = find_database(InvalidOid);

	list->stale = databases_changed = any_pending = true;
	if (named_pools_exist())
		want(list, current_request);
}

static void
on_invalidation(SharedInvalidationMessage *message)
{
	if (message->id == SHAREDINVALRELCACHE_ID)
		on_relation_change(message->rc.dbId, message->rc.relId);
	else if (message->id == SHAREDINVALCATALOG_ID && message->cat.catId == ExtensionRelationId)
		want(enter_database(message->cat.dbId), current_request);
	else if (message->id == SHAREDINVALSNAPSHOT_ID &&
			 (message->sn.relId == SecLabelRelationId ||
			  message->sn.relId == SharedSecLabelRelationId))
		on_label_change(message->sn.dbId);
	else if (message->id == DATABASEOID)
		on_database_change();
}

static void
on_invalidations_lost(void)
{
	HASH_SEQ_STATUS scan;
	Database *database;

	hash_seq_init(&scan, databases);
	while ((database = hash_seq_search(&scan)) != NULL)
	{
		database->stale = is_visited(database);
		if (database->snapshot != NULL || database == loading ||
			(!OidIsValid(database->oid) && named_pools_exist()))
			want(database, current_request);
	}
	any_pending = true;
}

/* The cause may have gone, so whoever asks waits for a new try. */
static void
forget_failures(Database *database)
{
	loading_is_excused |= database == loading && database->failures > 0;
	database->failures = 0;
}

/* A backend there has asked or has made a change, so nothing that concerns it may stay stale. */
static void
attend_to_caller(Oid oid)
{
	Database *cluster = find_database(InvalidOid);
	Database *database = find_database(oid);

	if (cluster->stale)
		want(cluster, current_request);
	forget_failures(cluster);
	if (database != NULL)
		forget_failures(database);
	if (database != NULL && is_visited(database) ? database->stale : is_marked_as_table_store(oid))
		want(enter_database(oid), current_request);
}

/* Returns the latest request. */
static uint64
take_news(void)
{
	static uint64 latest;
	Requests requests = take_pool_requests();

	/* A new request waits for all that is in the queue now, and for nothing after. */
	current_request = Max(requests.latest + (requests.latest == latest), 1);
	latest = requests.latest;
	ReceiveSharedInvalidMessages(on_invalidation, on_invalidations_lost);

	for (int i = 0; i < requests.ncallers; i++)
		attend_to_caller(requests.callers[i]);
	return latest;
}

static void
replace_snapshot(Database *database, AssignmentSnapshot *snapshot)
{
	AssignmentSnapshot *old = database->snapshot;
	bool same = old == NULL || snapshot == NULL
					? old == snapshot
					: old->nentries == snapshot->nentries &&
						  memcmp(old, snapshot, snapshot_size(old->nentries)) == 0;

	/* Its invalidations were compared with the old relations. */
	if (!same && database == loading && disturbed_by != 0)
		want(database, disturbed_by);
	changed |= !same;
	database->snapshot = snapshot;
	if (old != NULL)
		pfree(old);
}

static bool
any_table_store_has_pools(void)
{
	PoolList list;

	read_pool_list(&list);
	for (int i = 0; i < list.npools; i++)
		if (OidIsValid(list.pools[i].databases[0]))
			return true;
	return false;
}

static void
adopt_database(const SnapshotEntry *entry)
{
	bool is_new = find_database(entry->relation) == NULL;
	Database *database = enter_database(entry->relation);
	bool label_changed = database->label_hash != entry->state;

	/* On a standby, nobody has marked a copy of a database that has the tables. */
	if (is_new)
		database->has_tables = surveying || is_marked_as_table_store(database->oid) ||
							   (first_pass_done && any_table_store_has_pools());
	database->label_hash = entry->state;
	if (is_visited(database) && (is_new || label_changed))
		want(database, loading_for);
	else if (!is_visited(database) && database->wanted_by == 0)
	{
		database->tried = true;
		replace_snapshot(database, NULL);
	}
}

static void
adopt_database_list(const AssignmentSnapshot *list)
{
	HASH_SEQ_STATUS scan;
	Database *database;

	for (int i = 0; i < list->nentries; i++)
		adopt_database(&list->entries[i]);

	/* One that has just announced a change may be newer than the list. */
	hash_seq_init(&scan, databases);
	while ((database = hash_seq_search(&scan)) != NULL)
		if (OidIsValid(database->oid) && snapshot_entry(list, database->oid) == NULL &&
			database->entered_in < loads_started)
		{
			replace_snapshot(database, NULL);
			mark_table_store(database->oid, false);
			hash_search(databases, &database->oid, HASH_REMOVE, NULL);
		}
}

static void
finish_loading(AssignmentSnapshot *snapshot)
{
	loading->tried = true;
	loading->tried_at = GetCurrentTimestamp();
	loading->failures = snapshot != NULL || loading_is_excused ? 0 : loading->failures + 1;
	loading_is_excused = false;

	if (snapshot == NULL)
	{
		/* It may have been dropped. */
		want(loading, loading_for);
		want(find_database(InvalidOid), loading_for);
	}
	else if (!OidIsValid(loading->oid))
		adopt_database_list(snapshot);
	else
		mark_table_store(loading->oid, loading->has_tables = snapshot->has_tables);

	if (snapshot != NULL)
		replace_snapshot(loading, snapshot->npools > 0 ? snapshot : NULL);
	if (snapshot != NULL && loading->snapshot != snapshot)
		pfree(snapshot);
	loading = NULL;
	any_pending = true;
}

static void
publish(void)
{
	DatabaseSnapshot *snapshots =
		palloc(hash_get_num_entries(databases) * sizeof(DatabaseSnapshot));
	int count = 0;
	HASH_SEQ_STATUS scan;
	const Database *database;

	hash_seq_init(&scan, databases);
	while ((database = hash_seq_search(&scan)) != NULL)
		if (database->snapshot != NULL)
			snapshots[count++] = (DatabaseSnapshot){database->oid, database->snapshot};
	apply_snapshots(snapshots, count);
	pfree(snapshots);
	changed = inherited_pools = false;
}

/* When it should be loaded next, or DT_NOEND. */
static TimestampTz
due_at(const Database *database, uint64 latest_request)
{
	if (database->failures > 0)
		return database->tried_at +
			   (FIRST_RETRY_USECS << Min(database->failures - 1, MAX_RETRY_DOUBLINGS));
	if (database->wanted_by != 0)
		return database->tried && database->wanted_by > latest_request ? rested_until : 0;
	return database->stale ? Max(database->tried_at + STALE_USECS, next_stale_load) : DT_NOEND;
}

typedef struct Schedule
{
	Database *next;
	TimestampTz next_at;
	uint64 answered; /* no request up to this one waits for any of them */
	bool all_tried;
	bool any_failed;
} Schedule;

/* Nobody waits for a database that fails to load. */
static Schedule
make_schedule(uint64 latest_request)
{
	Schedule schedule = {.next_at = DT_NOEND, .answered = latest_request, .all_tried = true};
	HASH_SEQ_STATUS scan;
	Database *database;

	if (loading != NULL && loading->failures == 0)
		schedule.answered = Min(schedule.answered, loading_for - 1);
	if (!any_pending)
		return schedule;

	hash_seq_init(&scan, databases);
	while ((database = hash_seq_search(&scan)) != NULL)
	{
		TimestampTz due = due_at(database, latest_request);

		schedule.any_failed |= database->failures > 0;
		schedule.all_tried &=
			database->tried && (first_pass_done || database != loading) &&
			(database->failures == 0 || database->failures >= FAILURES_TO_GIVE_UP);
		if (database->wanted_by != 0 && database->failures == 0)
			schedule.answered = Min(schedule.answered, database->wanted_by - 1);

		/* The longest untried goes first, so that a busy database holds up no other. */
		if (due < schedule.next_at || (due == schedule.next_at && schedule.next != NULL &&
									   database->tried_at < schedule.next->tried_at))
		{
			schedule.next = database;
			schedule.next_at = due;
		}
	}
	any_pending = schedule.next != NULL || loading != NULL;
	return schedule;
}

/* Returns false if no loader can be started. */
static bool
start_loading(Database *database, TimestampTz now)
{
	static bool complained;
	static bool listed_last;

	/* Connecting to a database that has been dropped would log a FATAL. */
	if (databases_changed && !listed_last)
		database = find_database(InvalidOid);

	if (!loader_start(database->oid))
	{
		if (!complained)
			ereport(LOG, (errmsg("bpreplace has no free worker process to look for pools with"),
						  errhint("If pools do not take effect, raise \"max_worker_processes\".")));
		complained = true;
		return false;
	}

	if (database->wanted_by == 0)
		next_stale_load = now + USECS_BETWEEN_STALE_LOADS;
	listed_last = !OidIsValid(database->oid);
	databases_changed &= !listed_last;
	loads_started++;
	loading = database;
	loading_for = database->wanted_by != 0 ? database->wanted_by : current_request + 1;
	loading_since = now;
	disturbed_by = database->wanted_by = 0;
	database->stale = false;
	return true;
}

void
reload_scheduler_start(void)
{
	HASHCTL layout = {.keysize = sizeof(Oid), .entrysize = sizeof(Database)};

	databases = hash_create("bpreplace databases", 64, &layout, HASH_ELEM | HASH_BLOBS);
	inherited_pools = named_pools_exist();
	changed = true; /* an earlier worker may have left its list of pools */

	/* pg_upgrade must be alone with the databases, and may bring the tables with them. */
	if (IsBinaryUpgrade)
	{
		set_survey_done(false);
		return;
	}
	surveying = !survey_is_done();
	SharedInvalBackendInit(false);

	/* Without a slot, the signal to catch up would reach neither us nor those who come after. */
	ProcSignalInit(NULL, 0);
	want(enter_database(InvalidOid), current_request);
}

long
reload_scheduler_work(void)
{
	bool was_loading = loading != NULL && first_pass_done;
	PoolError error;
	uint64 latest_request;
	TimestampTz now;
	AssignmentSnapshot *snapshot;
	Schedule schedule;

	if (IsBinaryUpgrade)
	{
		answer_pool_requests(take_pool_requests().latest, POOL_ERROR_NONE);
		return NOTHING_DUE;
	}

	if (loading != NULL && loader_has_ended(&snapshot))
		finish_loading(snapshot);
	latest_request = take_news();
	schedule = make_schedule(latest_request);
	first_pass_done |= schedule.all_tried;
	if (surveying && first_pass_done && !schedule.any_failed && loading == NULL)
	{
		surveying = false;
		set_survey_done(true);
	}
	if (changed && (first_pass_done || !inherited_pools))
		publish();

	now = GetCurrentTimestamp();
	if (was_loading && loading == NULL)
		rested_until = Min(Max(rested_until, now - BURST_USECS) +
							   (now - loading_since) * TIME_PER_WORKING_TIME,
						   now + MAX_REST_USECS);
	error = schedule.any_failed ? POOL_ERROR_LOAD_FAILED : POOL_ERROR_NONE;
	if (loading == NULL && schedule.next != NULL && schedule.next_at <= now &&
		!start_loading(schedule.next, now))
		error = POOL_ERROR_NO_LOADER;
	answer_pool_requests(schedule.answered, error);

	return loading == NULL && schedule.next != NULL && error != POOL_ERROR_NO_LOADER
			   ? TimestampDifferenceMilliseconds(now, schedule.next_at)
			   : NOTHING_DUE;
}
