/*
 * adaptive_caution.c
 *	  Stops going by the scores as soon as they stop paying.
 *
 * Scores take turnovers to learn, and a workload can change at once.  So each reuse is
 * compared with what LRU would have done.  A hit on a page that LRU would have evicted is
 * a gain, and a miss on one that it would have kept is a loss.  When the usual gains fail
 * to come, or losses outweigh them, all pages that are used from then on are spared.  If
 * that lasts they fill the pool, which then evicts as LRU does until there are gains again.
 *
 * The evidence is summed as in a CUSUM test.  Only the learner comes here.
 */
#include "c.h"

#include <math.h>

#include "policy/adaptive.h"

/* The census of ages and the usual gains lose two thirds of their weight in these times. */
#define CENSUS_MEMORY_TICKS 8.0F
#define GAINS_MEMORY_TICKS 64.0F

/* The yardstick is LRU in a pool this much smaller, so that even a pool run by LRU sees gains. */
#define LRU_SHARE 0.85F

/* A loss adds 1 to the doubt, and so does this share of the gains that would be usual. */
#define DOUBT_PER_USUAL_GAIN 0.4F
#define TRUST_PER_GAIN 1.2F

/* If no page ever comes back, scores can only do harm.  If many do, they deserve another try. */
#define DOUBT_PER_NEW_PAGE 0.008F
#define TRUST_PER_RETURN 0.04F

/* A page that misses at this level of frequency, over six uses, is taken to be part of a loop. */
#define LOOP_LEVEL 5
#define LOOP_MEMORY_TICKS 16.0F

/* In standard deviations of a count that has one event for each miss of a tick. */
#define MAX_DOUBT 8

#define MAX_WINDOW_TICKS (2.0F * TICKS_PER_TURNOVER)

/* Finds the age that LRU would let a page reach, from the ages of the pages and ghosts. */
static uint32
lru_age(Caution *caution, uint32 ticks)
{
	float room = caution->cached_pages * LRU_SHARE;
	float kept = CENSUS_MEMORY_TICKS / (CENSUS_MEMORY_TICKS + (float) ticks);
	float age = 0;

	for (int band = 0; band < BANDS; band++)
	{
		float pages = caution->pages_by_age[band];

		if (room > 0)
			age += band_width(band) * (room < pages ? room / pages : 1);
		room -= pages;
		caution->pages_by_age[band] = pages < 1 ? 0 : pages * kept;
	}
	caution->cached_pages = caution->cached_pages < 1 ? 0 : caution->cached_pages * kept;
	return (uint32) Min(age, TICKS_PER_TURNOVER);
}

/*
 * The part of a loop that is cached gives its gains in bursts, and LRU would lose that part.
 * So a pause in the gains counts for less while loops miss, and for nothing once they are half
 * of the misses.
 */
static float
weight_of_pause(Caution *caution, Usage latest, float elapsed)
{
	float in_loop = latest.access_class >= access_class_of(LOOP_LEVEL, 0) ? 1 : 0;

	caution->loop_share += (in_loop - caution->loop_share) * Min(1, elapsed / LOOP_MEMORY_TICKS);
	caution->loop_share = caution->loop_share < 1e-6F ? 0 : caution->loop_share;
	return Max(0, 1 - 2 * caution->loop_share);
}

/* For each slice of learning, after its census. */
void
adaptive_weigh_evidence(Adaptive *adaptive, uint32 ticks)
{
	Caution *caution = &adaptive->learner.caution;
	float misses_per_tick = (float) policy_capacity(&adaptive->base) /
							(float) adaptive_thinning(adaptive) / TICKS_PER_TURNOVER;
	float max_doubt = MAX_DOUBT * sqrtf(Max(misses_per_tick, 1));
	float gains = (float) relaxed_exchange(&adaptive->gains, 0);
	float losses = (float) relaxed_exchange(&adaptive->losses, 0);
	float elapsed = (float) relaxed_exchange(&adaptive->ordinary_progress, 0) / PROGRESS_PER_TICK;
	Usage latest = latest_admission(adaptive);
	bool pages_return = latest.access_class >= access_class_of(2, 0);
	float expected;

	/* The misses that filled the pool chose no victims. */
	if (adaptive->learner.slices == 0)
		elapsed = 0;
	caution->experience = Min(caution->experience + elapsed, MAX_EXPERIENCE);

	expected = caution->usual_gains * elapsed;
	caution->usual_gains += (gains - expected) / Max(elapsed, GAINS_MEMORY_TICKS);
	caution->usual_gains = caution->usual_gains < 1e-6F ? 0 : caution->usual_gains;
	expected *= weight_of_pause(caution, latest, elapsed);
	caution->doubt += losses + DOUBT_PER_USUAL_GAIN * expected - TRUST_PER_GAIN * gains;
	caution->doubt +=
		misses_per_tick * elapsed * (pages_return ? -TRUST_PER_RETURN : DOUBT_PER_NEW_PAGE);
	caution->doubt = Max(0, Min(caution->doubt, max_doubt));
	caution->window = caution->doubt > 1 ? Min(caution->window + elapsed, MAX_WINDOW_TICKS) : 0;

	relaxed_store(&adaptive->experience, (uint32) caution->experience);
	relaxed_store(&adaptive->window, (uint32) caution->window);
	relaxed_store(&adaptive->lru_age, lru_age(caution, ticks));
}
