/*
 * queue.h
 *	  The background worker's end of the queue of records.
 */
#ifndef BPREPLACE_TRACE_QUEUE_H
#define BPREPLACE_TRACE_QUEUE_H

#include "trace/trace.h"

/* Just under 2 MB. */
#define TRACE_QUEUE_LENGTH 102400

/* The worker is woken for this many records, and writes as many at once. */
#define TRACE_BATCH_LENGTH 4096

extern void trace_queue_lay_out(Arena *arena);
extern void trace_queue_open(void);
extern void trace_queue_close(void);
extern uint32 trace_queue_take(TraceRecord *records, uint32 room);
extern bool trace_queue_is_empty(void);
extern uint64 trace_queue_take_lost(void);

#endif /* BPREPLACE_TRACE_QUEUE_H */
