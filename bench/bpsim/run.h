/*
 * run.h
 *	  One policy at one size, replaying a trace.
 */
#ifndef BPSIM_RUN_H
#define BPSIM_RUN_H

#include "batches.h"
#include "event.h"

/* 2 MB, about what PostgreSQL 18 gives to a large scan or to VACUUM. */
#define SPARE_RING_SIZE 256

typedef struct Run
{
	const char *label; /* NULL if it runs only to be compared with */
	PolicyConfig config;
	SimPool *pool;
	Batches *batches; /* NULL if the policy behaves just as its paper says */
	uint64 misses;

	/* For pages that a ring must read here, but found cached in the recorded server. */
	PageId spare_ring[SPARE_RING_SIZE];
	uint32 spare_ring_next;
} Run;

extern size_t run_size(const Run *run, bool as_server);
extern void run_start(Run *run, bool as_server);
extern void run_free(Run *run);
extern void run_replay(Run *run, const Event *events, size_t count);
extern void run_reset_counts(Run *run);

#endif /* BPSIM_RUN_H */
