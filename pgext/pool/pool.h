/*
 * pool.h
 *	  What all code on named pools shares.  Nothing here needs a server.
 */
#ifndef BPREPLACE_POOL_H
#define BPREPLACE_POOL_H

#include "policy/policy.h"

#define MAX_NAMED_POOLS 16
#define MAX_POOLS (MAX_NAMED_POOLS + 1)

#define DEFAULT_POOL 0
#define DEFAULT_POOL_NAME "default"

/* No maximum is smaller, and no target unless the cache is tiny. */
#define MIN_POOL_FRAMES 16

typedef uint8 PoolId;

/* In frames, with min <= target <= max.  The targets of all pools add up to the cache. */
typedef struct PoolShare
{
	uint32 min;
	uint32 max;
	uint32 target;
} PoolShare;

/* A relation's file, or with number 0 a whole database. */
typedef uint64 FileKey;

static inline FileKey
file_key(uint32 database, uint32 file_number)
{
	return (FileKey) database << 32 | file_number;
}

#endif /* BPREPLACE_POOL_H */
