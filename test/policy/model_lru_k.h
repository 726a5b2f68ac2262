/*
 * model_lru_k.h
 *	  The histories of LRU-K's model, which the models of the sorted policies share.
 */
#ifndef BPREPLACE_MODEL_LRU_K_H
#define BPREPLACE_MODEL_LRU_K_H

#include "model.h"

#define MAX_K 3

typedef struct History
{
	PageId page;
	uint64 last;
	uint64 hist[MAX_K];
} History;

typedef struct Histories
{
	const Policy *policy;
	uint64 now;
	Sequence retained_pages;
	History *frames;
	History *retained;
} Histories;

extern void histories_setup(Histories *all, const Policy *policy, Arena *arena);
extern bool histories_within_period(const Histories *all, Frame frame);
extern void histories_admit(Histories *all, Frame frame, const Admission *admission);
extern void histories_hit(Histories *all, Frame frame);
extern void histories_remember(Histories *all, Frame frame, PageId page);

#endif /* BPREPLACE_MODEL_LRU_K_H */
