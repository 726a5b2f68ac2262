/*
 * queue.c
 *	  A ring of records that any process adds to and the worker takes from, without locks.
 *
 * A process claims a slot by advancing the tail, fills it, and sets its type last.
 * One queue for all keeps events in the order in which they happened.
 */
#include "postgres.h"

#include "port/atomics.h"

#include "policy/relaxed.h"
#include "trace/control.h"
#include "trace/queue.h"
#include "wrapper/wrapper.h"

/* Part of the tail, so that no slot can be claimed once the queue is closed. */
#define CLOSED (UINT64CONST(1) << 63)

typedef struct TraceQueue
{
	pg_atomic_uint64 tail;
	pg_atomic_uint64 head;
	pg_atomic_uint64 lost;
	char padding[PG_CACHE_LINE_SIZE];
	TraceRecord slots[TRACE_QUEUE_LENGTH];
} TraceQueue;

bool trace_wanted;

static TraceQueue *queue;

void
trace_queue_lay_out(Arena *arena)
{
	queue = arena_array(arena, TraceQueue, 1);
	if (queue == NULL)
		return;
	pg_atomic_init_u64(&queue->tail, CLOSED);
	pg_atomic_init_u64(&queue->head, 0);
	pg_atomic_init_u64(&queue->lost, 0);
}

void
trace_refresh(void)
{
	pg_read_barrier();
	trace_wanted = !(pg_atomic_read_u64(&queue->tail) & CLOSED);
}

void
trace_add(TraceRecord record)
{
	uint64 tail = pg_atomic_read_u64(&queue->tail);
	TraceRecord *slot;

	do
	{
		if (tail & CLOSED)
			return;

		/* An outdated tail may lie behind the head.  The exchange then fails. */
		if (tail >= pg_atomic_read_u64(&queue->head) + TRACE_QUEUE_LENGTH)
		{
			pg_atomic_fetch_add_u64(&queue->lost, 1);
			return;
		}
	} while (!pg_atomic_compare_exchange_u64(&queue->tail, &tail, tail + 1));

	slot = &queue->slots[tail % TRACE_QUEUE_LENGTH];
	memcpy((char *) slot + offsetof(TraceRecord, flags),
		   (char *) &record + offsetof(TraceRecord, flags),
		   sizeof(record) - offsetof(TraceRecord, flags));
	pg_write_barrier();
	relaxed_store(&slot->type, record.type);

	if (tail % TRACE_BATCH_LENGTH == 0)
		trace_wake_writer();
}

/* The queue is closed and empty. */
void
trace_queue_open(void)
{
	pg_atomic_write_u64(&queue->lost, 0);
	pg_atomic_fetch_and_u64(&queue->tail, ~CLOSED);
	wrapper_advance_epoch();
}

void
trace_queue_close(void)
{
	pg_atomic_fetch_or_u64(&queue->tail, CLOSED);
	wrapper_advance_epoch();
}

/* Stops at a slot that is claimed but not yet filled. */
uint32
trace_queue_take(TraceRecord *records, uint32 room)
{
	uint64 head = pg_atomic_read_u64(&queue->head);
	uint32 count = 0;

	for (; count < room; count++)
	{
		TraceRecord *slot = &queue->slots[(head + count) % TRACE_QUEUE_LENGTH];

		if (relaxed_load(&slot->type) == TRACE_NONE)
			break;
		pg_read_barrier();
		records[count] = *slot;
		relaxed_store(&slot->type, TRACE_NONE);
	}

	/* A full barrier: the slots are clear before anyone can claim them. */
	pg_atomic_fetch_add_u64(&queue->head, count);
	return count;
}

bool
trace_queue_is_empty(void)
{
	return pg_atomic_read_u64(&queue->head) == (pg_atomic_read_u64(&queue->tail) & ~CLOSED);
}

/* Events that found the queue full since the last call. */
uint64
trace_queue_take_lost(void)
{
	return pg_atomic_exchange_u64(&queue->lost, 0);
}
