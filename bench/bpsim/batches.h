/*
 * batches.h
 *	  What the server's batching does to a policy, for the replay of a capture.
 */
#ifndef BPSIM_BATCHES_H
#define BPSIM_BATCHES_H

#include "policy/sim_pool.h"

/* The default of bpreplace.batch_size. */
#define MAX_STOCKED_VICTIMS 64

typedef struct Batch
{
	uint64 first; /* the number of its first admission */
	uint32 length;
} Batch;

typedef struct Batches
{
	SimPool *pool;

	Frame victims[MAX_STOCKED_VICTIMS];
	uint64 victims_taken;
	uint64 victims_proposed;

	uint64 hits;
	uint64 admissions;                          /* numbered from 1 */
	Batch current[PG_UINT8_MAX + 1];            /* by process */
	uint64 admission_of[FLEXIBLE_ARRAY_MEMBER]; /* by frame: its number, then a byte of process */
} Batches;

extern size_t batches_size(uint32 nframes);
extern void batches_make_room(Batches *batches);
extern void batches_admitted(Batches *batches, Frame frame, uint8 process);
extern bool batches_lose_hit(Batches *batches, Frame frame);

#endif /* BPSIM_BATCHES_H */
