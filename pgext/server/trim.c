/*
 * trim.c
 *	  Holds pools to their maximum, in the background worker.
 *
 * Misses do that by themselves once the cache is full.  But core hands out free buffers
 * without asking, and a pool that is too large shrinks only when another one misses.
 */
#include "postgres.h"

#include "storage/bufmgr.h"
#include "storage/smgr.h"
#include "utils/resowner.h"

#include "server/server.h"
#include "server/version.h"
#include "wrapper/pools.h"

/* Then the worker's other duties get their turn. */
#define MAX_EVICTIONS 16384
#define MAX_WRITES 128

#define MAX_REFUSALS 256

bool trimming;

/* Returns whether there is more to do.  If a write fails, the worker exits and is restarted. */
bool
trim_pools(void)
{
	int evictions = 0;
	int writes = 0;

	if (!named_pools_exist())
		return false;
	if (CurrentResourceOwner == NULL)
		CreateAuxProcessResourceOwner();

	for (int refusals = 0; refusals < MAX_REFUSALS;)
	{
		Frame frame = pools_surplus_frame();
		bool written;

		if (frame == NO_FRAME)
			break;

		trimming = true;
		if (EvictUnpinnedBuffer((Buffer) frame + 1, &written))
			evictions++;
		else
			refusals++;
		trimming = false;

		/* Nobody tells this process when a file is dropped, so it must keep none open. */
		if (written)
			smgrdestroyall();
		writes += written;
		if (evictions == MAX_EVICTIONS || writes == MAX_WRITES)
			return true;
	}
	return false;
}
