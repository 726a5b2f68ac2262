/*
 * relations.c
 *	  bpreplace_relations: counters and cached pages by relation file.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/hsearch.h"

#include "server/server.h"
#include "settings.h"
#include "stats/relation_counters.h"
#include "views/row.h"
#include "wrapper/pools.h"
#include "wrapper/wrapper.h"

typedef struct RelationTotals
{
	RelFileLocator locator; /* hash key */
	uint64 buffers;
	uint64 counts[NUM_RELATION_COUNTERS];
} RelationTotals;

PG_FUNCTION_INFO_V1(bpreplace_relations);

static RelationTotals *
totals_of(HTAB *relations, const RelFileLocator *locator)
{
	bool found;
	RelationTotals *totals = hash_search(relations, locator, HASH_ENTER, &found);

	CHECK_FOR_INTERRUPTS();
	if (!found)
		*totals = (RelationTotals){.locator = *locator};
	return totals;
}

static void
add_up(const RelFileLocator *locator, const uint64 *counts, void *relations)
{
	RelationTotals *totals = totals_of(relations, locator);

	for (int i = 0; i < NUM_RELATION_COUNTERS; i++)
		totals->counts[i] += counts[i];
}

static void
add_relation(Row *row, const RelationTotals *totals)
{
	uint64 hits = totals->counts[RELATION_HITS];
	uint64 misses = totals->counts[RELATION_MISSES];
	uint32 file = page_file(page_of_relation(totals->locator, MAIN_FORKNUM, 0));
	double reuse = 0;
	bool learned =
		wrapper_reuse_probability(pool_of_file(file_of_relation(totals->locator)), file, &reuse);

	add_value(row, ObjectIdGetDatum(totals->locator.dbOid));
	add_value(row, ObjectIdGetDatum(totals->locator.spcOid));
	add_value(row, ObjectIdGetDatum(totals->locator.relNumber));
	add_count(row, totals->buffers);
	add_count(row, hits);
	add_count(row, misses);
	add_quotient(row, (double) hits, (double) (hits + misses));
	add_count(row, totals->counts[RELATION_EVICTIONS]);
	add_nullable(row, Float8GetDatum(reuse), learned);
	end_row(row);
}

Datum
bpreplace_relations(PG_FUNCTION_ARGS)
{
	Row row = begin_rows(fcinfo);
	HASHCTL layout = {.keysize = sizeof(RelFileLocator),
					  .entrysize = sizeof(RelationTotals),
					  .hcxt = CurrentMemoryContext};
	HTAB *relations =
		hash_create("bpreplace relations", 1024, &layout, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	HASH_SEQ_STATUS scan;
	const RelationTotals *totals;

	relation_counters_visit(add_up, relations);
	for (Frame frame = 0; frame < pool_size(); frame++)
	{
		BufferSnapshot buffer = snapshot_buffer(frame);

		if (buffer.page != NO_PAGE)
			totals_of(relations, &buffer.locator)->buffers++;
	}

	hash_seq_init(&scan, relations);
	while ((totals = hash_seq_search(&scan)) != NULL)
		add_relation(&row, totals);
	hash_destroy(relations);
	return (Datum) 0;
}
