/*
 * balancing.h
 *	  The balancer in the server: its periods, and the record of its shifts.
 */
#ifndef BPREPLACE_BALANCING_H
#define BPREPLACE_BALANCING_H

#include "datatype/timestamp.h"

#include "forecast/pool_round.h"
#include "pool/balancer.h"

#define RECORDED_SHIFTS 32

/* It has the pools' names, since it may outlast them. */
typedef struct ShiftRecord
{
	TimestampTz time;
	NameData from;
	NameData to;
	Shift shift;
} ShiftRecord;

extern void balancing_lay_out(Arena *arena);

/* Fills in up to RECORDED_SHIFTS, the oldest first.  Returns how many. */
extern int recent_shifts(ShiftRecord *records);

/* For the worker.  Adds the round to the period, and ends that if it is due. */
extern void balance_pools(const Round *round, double milliseconds_per_io, TimestampTz now);

#endif /* BPREPLACE_BALANCING_H */
