/*
 * trace.h
 *	  Records the pool's events in a file, for bpsim to replay.
 *
 *	  any process --> record_queue.c --> background worker (writer.c) --> file
 *
 * SQL (views/trace.c) asks the worker to start and stop through control.c.
 */
#ifndef BPREPLACE_TRACE_H
#define BPREPLACE_TRACE_H

#include "storage/relfilelocator.h"

#include "trace/record_queue.h"

/* Just under 2 MB. */
#define TRACE_QUEUE_LENGTH 102400

/* Open while a capture is recording. */
extern RecordQueue *trace_queue;

extern void trace_lay_out(Arena *arena);

/* For the background worker: once, and then each time that it wakes. */
extern void trace_writer_start(void);
extern void trace_writer_work(void);

static inline TraceRecord
trace_record(TraceType type, RelFileLocator locator, ForkNumber fork, uint32 block)
{
	return (TraceRecord){
		.type = type,
		.fork = fork,
		.tablespace = trace_le32(locator.spcOid),
		.database = trace_le32(locator.dbOid),
		.relation = trace_le32(locator.relNumber),
		.block = trace_le32(block),
	};
}

#endif /* BPREPLACE_TRACE_H */
