/*
 * run.h
 *	  One policy at one size, replaying a trace.
 */
#ifndef BPSIM_RUN_H
#define BPSIM_RUN_H

#include "event.h"
#include "policy/sim_pool.h"

/* 2 MB, about what PostgreSQL 18 gives to a large scan or to VACUUM. */
#define SPARE_RING_SIZE 256

typedef struct Run
{
	const char *label; /* NULL if it runs only to be compared with */
	PolicyConfig config;
	SimPool *pool;
	uint64 misses;

	/* For pages that a ring must read here, but found cached in the recorded server. */
	PageId spare_ring[SPARE_RING_SIZE];
	uint32 spare_ring_next;
} Run;

extern void run_start(Run *run);
extern void run_replay(Run *run, const Event *events, size_t count);
extern void run_reset_counts(Run *run);

#endif /* BPSIM_RUN_H */
