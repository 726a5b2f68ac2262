/*
 * contest.h
 *	  Decides when a rival has been cheaper for long enough to take over.
 */
#ifndef BPREPLACE_CONTEST_H
#define BPREPLACE_CONTEST_H

#include "forecast/shadows.h"

/* All zeroes to begin with. */
typedef struct Contest
{
	uint64 cost_at_start[MAX_SHADOWS]; /* of this round */
	uint32 streak[MAX_SHADOWS];        /* rounds won in a row */
	uint32 patience;                   /* each point doubles the streak needed */
	uint32 calm_rounds;
} Contest;

typedef struct Verdict
{
	const Shadow *winner; /* NULL to stay */
	double saving;        /* in the last round, as a share of reads and writes */
	uint32 rounds;
} Verdict;

/* For new shadows, or after their counts were reset.  Patience is kept. */
extern void contest_restart(Contest *contest, const Shadows *shadows);

/* Ends the round, if the running policy has turned its pool over since it began. */
extern Verdict contest_judge(Contest *contest, const Shadows *shadows);

#endif /* BPREPLACE_CONTEST_H */
