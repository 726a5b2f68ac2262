/*
 * worker_requests.h
 *	  A backend asks the background worker to catch up with something, and waits until it has.
 *
 * Requests are numbered, and an answer covers all up to its number.  None of this takes a lock.
 */
#ifndef BPREPLACE_WORKER_REQUESTS_H
#define BPREPLACE_WORKER_REQUESTS_H

#include "port/atomics.h"

typedef struct WorkerRequests
{
	/* A backend adds to this, which is a full barrier.  The worker runs one after reading it. */
	pg_atomic_uint64 latest;

	/* Only the worker stores this, after a full barrier.  Its readers run a read barrier. */
	pg_atomic_uint64 answered;
} WorkerRequests;

/* At start-up, in shared memory. */
extern void init_requests(WorkerRequests *requests);

/* A reason to give up that suits any request. */
extern bool worker_is_gone(void);

/*
 * Wakes the worker, and waits for its answer.  Returns false if the time has run out, or
 * is_futile() has said that none will come.  It may be cancelled, so hold no lock.
 */
extern bool ask_worker(WorkerRequests *requests, int timeout_milliseconds, bool (*is_futile)(void));

/* For the worker. */
static inline bool
has_open_request(WorkerRequests *requests)
{
	return pg_atomic_read_u64(&requests->latest) > pg_atomic_read_u64(&requests->answered);
}

/* For the worker.  What it reads afterwards is no older than the request. */
extern uint64 latest_request(WorkerRequests *requests);

/* For the worker.  Those who get the answer see all that it has written before. */
extern void answer_requests(WorkerRequests *requests, uint64 request);

#endif /* BPREPLACE_WORKER_REQUESTS_H */
