/*
 * server.h
 *	  The only part of the extension that knows the buffer manager.
 */
#ifndef BPREPLACE_SERVER_H
#define BPREPLACE_SERVER_H

#include "storage/relfilelocator.h"

#include "pool/pool.h"
#include "settings.h"

typedef enum HookSupport
{
	HOOKS_ABSENT,
	HOOKS_MISMATCHED,
	HOOKS_SUPPORTED
} HookSupport;

/* hooks.c */
extern HookSupport find_hooks(void);
extern HookSupport install_hooks(void);

/* Brings this process's view of shared memory up to date, before it calls the wrapper. */
extern void attach_process(void);

/* shared_memory.c */
extern void request_shared_memory(void);

/* trim.c */
extern bool trimming; /* this process is evicting a page for its pool's sake */
extern bool trim_pools(void);

/* worker.c */
extern void register_worker(void);

/* io_statistics.c */
typedef struct IoTotals
{
	double pages;
	double milliseconds;
} IoTotals;

extern IoTotals read_io_totals(void);

/* descriptors.c: what a buffer descriptor said a moment ago */
typedef struct BufferSnapshot
{
	PageId page; /* NO_PAGE for an empty buffer, whose other fields mean nothing */
	RelFileLocator locator;
	int usage_count;
	bool dirty;
} BufferSnapshot;

extern BufferSnapshot snapshot_buffer(Frame frame);
extern PageId read_frame(Frame frame, FileKey *file);
extern bool is_hot_under_stock(Frame frame);
extern void zero_usage_count(Frame frame);

/* Without the tablespace, so that a file keeps its pool when its database moves. */
static inline FileKey
file_of_relation(RelFileLocator locator)
{
	return file_key(locator.dbOid, locator.relNumber);
}

/*
 * Relations of one database and tablespace get different numbers.  Others may share
 * one, which can blur a policy's history but nothing else.
 */
static inline PageId
page_of_relation(RelFileLocator locator, ForkNumber fork, uint32 block)
{
	uint32 relation = locator.relNumber + locator.dbOid * 0x9E3779B1 + locator.spcOid * 0x85EBCA6B;

	return page_id(relation << PAGE_FORK_BITS != 0 ? relation : 1, fork, block);
}

#endif /* BPREPLACE_SERVER_H */
