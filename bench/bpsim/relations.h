/*
 * relations.h
 *	  Numbers relations from 1, in order of first appearance, whatever a trace calls them.
 */
#ifndef BPSIM_RELATIONS_H
#define BPSIM_RELATIONS_H

#include "lines.h"

typedef struct Relations
{
	struct relation_table_hash *table; /* NULL until the first */
} Relations;

extern uint32 relations_number(Relations *relations, Input *input, const void *name, size_t length);
extern void relations_free(Relations *relations);

#endif /* BPSIM_RELATIONS_H */
