/*
 * epochs.h
 *	  A coarse clock, by which a policy ages an entry when it next looks at it.
 *
 * Epochs wrap around, so only their differences mean anything.  An entry left
 * alone for 2^32 of them looks young again for a moment, which does no harm.
 */
#ifndef BPREPLACE_EPOCHS_H
#define BPREPLACE_EPOCHS_H

#include "policy/policy.h"

typedef struct Epochs
{
	uint32 current;
	char padding[PG_CACHE_LINE_SIZE]; /* hits read the field above */
	uint64 ticks;
} Epochs;

/* Needs no lock. */
static inline uint32
epochs_current(const Epochs *epochs)
{
	return relaxed_load(&epochs->current);
}

/* An epoch lasts 'length' ticks. */
static inline void
epochs_tick(Epochs *epochs, double length)
{
	if ((double) ++epochs->ticks < length)
		return;
	epochs->ticks = 0;
	relaxed_store(&epochs->current, epochs->current + 1);
}

/* What is left of a count that has been halved at the end of each of 'elapsed' epochs. */
static inline uint32
halved(uint32 count, uint32 elapsed)
{
	return elapsed < 32 ? count >> elapsed : 0;
}

#endif /* BPREPLACE_EPOCHS_H */
