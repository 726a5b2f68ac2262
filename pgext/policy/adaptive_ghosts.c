/*
 * adaptive_ghosts.c
 *	  The usage of evicted pages, so that a page that returns keeps its past, and
 *	  the policy learns what would have happened had it stayed.
 *
 * A page hashes to one run, and is known there by a fingerprint.  A false match,
 * or two processes taking one slot, gives a page a wrong past and no more.
 */
#include "c.h"

#include "policy/adaptive.h"

/*
 * Frequent and recent ghosts stay longest, and an empty place is all zeroes.  Compilers turn these
 * loops into vector code.  The words are not read whole, which can cost a wrong choice.
 */
WITH_WIDE_VECTORS static int
least_valuable(const Usage *ghosts, uint32 now)
{
	FloatBits worths[RUN_LENGTH];
	uint32 least = PG_UINT32_MAX;

	for (int i = 0; i < RUN_LENGTH; i++)
	{
		uint64 word = ghosts[i].word;
		int age = Max(age_of_stamp(USAGE_FIELD(word, stamp), now), 0);
		int frequency = (int) USAGE_FIELD(word, frequency);

		worths[i].value =
			Max((float) frequency - 0.7F * ONE_USE, 0) / (float) (TICKS_PER_TURNOVER + age);
	}

	/* Positive floats are in the order of their bits, the last of which make way for the place. */
	for (uint32 i = 0; i < RUN_LENGTH; i++)
		least = Min(least, (worths[i].bits & ~(RUN_LENGTH - 1)) | i);
	return (int) (least % RUN_LENGTH);
}

void
adaptive_ghost_add(Adaptive *adaptive, PageId page, Usage usage)
{
	uint64 hash = page_hash(page);
	Usage *slots = adaptive_ghost_run(adaptive, hash)->usages;
	int least = least_valuable(slots, relaxed_load(&adaptive->now));

	usage.present = true;
	usage.tag = (hash & TAG_MASK);
	usage_store(&slots[least], usage);
}

/* The result is not present if the page has no ghost. */
Usage
adaptive_ghost_take(Adaptive *adaptive, PageId page)
{
	uint64 hash = page_hash(page);
	Usage *slots = adaptive_ghost_run(adaptive, hash)->usages;

	for (int i = 0; i < RUN_LENGTH; i++)
	{
		Usage ghost = usage_load(&slots[i]);

		if (ghost.tag == (hash & TAG_MASK) && ghost.present)
		{
			usage_store(&slots[i], (Usage){0});
			return ghost;
		}
	}
	return (Usage){0};
}
