/*
 * store.h
 *	  The extension's tables of pools and assignments, in the current database.
 *
 * They are used like catalogs: without SQL, privileges or triggers, and always as last
 * committed.  So the code is safe in the middle of DDL, and runs nothing of a user's.
 */
#ifndef BPREPLACE_STORE_H
#define BPREPLACE_STORE_H

#include "nodes/pg_list.h"
#include "storage/lockdefs.h"

#include "pool/definition.h"

#define STORE_NAME_PREFIX "bpreplace_stored_"

#define MAX_ASSIGNMENTS 4096 /* in a database */

typedef enum StoreTable
{
	STORED_POOLS,
	STORED_RELATIONS,
	STORED_DATABASE,
	NUM_STORE_TABLES
} StoreTable;

typedef struct Store
{
	Oid tables[NUM_STORE_TABLES];
} Store;

typedef struct RelationName
{
	NameData schema;
	NameData relation;
} RelationName;

typedef struct Assignment
{
	RelationName name;
	NameData pool;
} Assignment;

/* False if the extension is not installed here.  The locks last until the transaction ends. */
extern bool store_open(Store *store, LOCKMODE mode);

/* Under RowExclusiveLock, for the row of a relation, or with InvalidOid for all other rows. */
extern void store_lock_row(const Store *store, Oid relation);

/* These two return lists of PoolDefinition and Assignment. */
extern List *store_pools(const Store *store);
extern List *store_assignments(const Store *store);
extern bool store_database_pool(const Store *store, NameData *pool);
extern bool store_is_assigned(const Store *store, const RelationName *name);
extern bool store_has_schema(const Store *store, const NameData *schema);

/* All that follow announce their change.  The caller advances the command counter. */
extern void store_put_pool(const Store *store, const PoolDefinition *pool);
extern void store_drop_pool(const Store *store, const NameData *name);
extern void store_assign(const Store *store, const Assignment *assignment);
extern bool store_unassign(const Store *store, const RelationName *name);
extern void store_rename(const Store *store, const RelationName *old, const RelationName *new);
extern void store_rename_schema(const Store *store, const NameData *old, const NameData *new);
extern void store_assign_database(const Store *store, const NameData *pool);
extern bool store_unassign_database(const Store *store);

/* False if there is no such relation. */
extern bool name_of_relation(Oid relation, RelationName *name);

#endif /* BPREPLACE_STORE_H */
