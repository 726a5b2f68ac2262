/*
 * shares.c
 *	  Fits the pools' targets to the size of the cache.
 */
#include "c.h"

#include "pool/pool.h"

static uint32
moved_target(const PoolShare *share, int64 change)
{
	return (uint32) Max(Min(share->target + change, share->max), share->min);
}

static uint64
moved_total(const PoolShare *shares, int count, int64 change)
{
	uint64 total = 0;

	for (int i = 0; i < count; i++)
		total += moved_target(&shares[i], change);
	return total;
}

/* The minimums add up to 'total' at most, and the maximums to as much at least. */
void
fit_targets(PoolShare *shares, int count, uint32 total)
{
	int64 low = -(int64) total;
	int64 high = total;
	uint64 missing;

	/* The largest change that does not overshoot */
	while (low < high)
	{
		int64 middle = high - (high - low) / 2;

		if (moved_total(shares, count, middle) <= total)
			low = middle;
		else
			high = middle - 1;
	}

	missing = total - moved_total(shares, count, low);
	for (int i = 0; i < count; i++)
	{
		uint32 target = moved_target(&shares[i], low);
		bool gains = missing > 0 && moved_target(&shares[i], low + 1) > target;

		shares[i].target = target + gains;
		missing -= gains;
	}
}
