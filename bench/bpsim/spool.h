/*
 * spool.h
 *	  A whole trace's events in a temporary file, for what must know the future.
 */
#ifndef BPSIM_SPOOL_H
#define BPSIM_SPOOL_H

#include "event.h"

typedef struct Spool
{
	const char *directory;
	int fd;
	uint64 length;
} Spool;

extern Spool spool_create(void);
extern void spool_write(Spool *spool, uint64 position, Event *events, size_t count);
extern void spool_read(Spool *spool, uint64 position, Event *events, size_t count);

#endif /* BPSIM_SPOOL_H */
