/*
 * worker_requests.c
 *	  The backend polls, so that the worker need not know who is waiting.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/timestamp.h"

#include "forecast/worker_requests.h"
#include "instance/state.h"

#define POLL_MICROSECONDS 500

void
init_requests(WorkerRequests *requests)
{
	pg_atomic_init_u64(&requests->latest, 0);
	pg_atomic_init_u64(&requests->answered, 0);
}

bool
worker_is_gone(void)
{
	return relaxed_load(&wrapper.shared->worker) == NULL;
}

bool
ask_worker(WorkerRequests *requests, int timeout_milliseconds, bool (*is_futile)(void))
{
	TimestampTz start = GetCurrentTimestamp();
	uint64 request = pg_atomic_add_fetch_u64(&requests->latest, 1);

	wrapper_wake_worker();
	do
	{
		CHECK_FOR_INTERRUPTS();
		pg_usleep(POLL_MICROSECONDS);
		if (pg_atomic_read_u64(&requests->answered) >= request)
		{
			pg_read_barrier();
			return true;
		}
	} while (!is_futile() &&
			 !TimestampDifferenceExceeds(start, GetCurrentTimestamp(), timeout_milliseconds));
	return false;
}

uint64
latest_request(WorkerRequests *requests)
{
	uint64 request = pg_atomic_read_u64(&requests->latest);

	pg_memory_barrier();
	return request;
}

void
answer_requests(WorkerRequests *requests, uint64 request)
{
	pg_memory_barrier();
	if (request > pg_atomic_read_u64(&requests->answered))
		pg_atomic_write_u64(&requests->answered, request);
}
