/*
 * curve_test.c
 *	  Holds the light forecast's far sizes against true pools, and prints TAP.
 */
#include "postgres_fe.h"

#include <math.h>

#include "model/light.h"
#include "policy/registry.h"
#include "policy/sim_pool.h"

#include "../tap.h"

#define FRAMES 4096
#define REFERENCES (100 * FRAMES)

/* The least size that is held to the truth. */
#define FIRST_CHECKED 2

typedef uint32 (*Pattern)(pg_prng_state *random, uint32 step);

static uint32
uniform(pg_prng_state *random, uint32 step)
{
	return (uint32) (pg_prng_double(random) * 8 * FRAMES);
}

static uint32
zipf(pg_prng_state *random, uint32 step)
{
	return (uint32) pow(16 * FRAMES, pg_prng_double(random));
}

static uint32
two_sets(pg_prng_state *random, uint32 step)
{
	return (uint32) (pg_prng_double(random) * (step % 3 == 0 ? 20 : 1.7) * FRAMES);
}

static uint32
loop(pg_prng_state *random, uint32 step)
{
	return step % (FRAMES * 7 / 2);
}

static void
on_removal(void *light, Frame frame, Removal removal)
{
	light_remove(light, frame, removal);
}

/* Returns the misses of the second half.  With 'excess', it also forecasts. */
static double
run(Pattern pattern, double factor, int64 *excess)
{
	PolicyConfig config = policy_default_config(&policy_adaptive, (uint32) (FRAMES * factor));
	SimPool *pool = sim_pool_create(&config, pg_malloc(sim_pool_size(&config)));
	Light *light = light_create(pool->policy, LIGHT_DEFAULT_SMALLER, LIGHT_DEFAULT_LARGER,
								pg_malloc(light_size(config.nframes)));
	int64 halfway[CURVE_SIZES];
	pg_prng_state random;
	double misses = 0;

	pool->on_removal = excess != NULL ? on_removal : NULL;
	pool->observer = light;
	pg_prng_seed(&random, 1);
	for (uint32 step = 0; step < REFERENCES; step++)
	{
		Admission use = {page_id(1, 0, pattern(&random, step))};
		Frame frame = sim_pool_find(pool, use.page);
		bool missed = frame == NO_FRAME;

		if (step == REFERENCES / 2)
			curve_read(light->curve, halfway);
		misses += missed && step >= REFERENCES / 2;
		if (missed)
			frame = sim_pool_admit(pool, &use);
		else
			policy_hit(pool->policy, frame);
		if (excess != NULL)
			(void) (missed ? light_admit(light, frame, &use) : light_hit(light, frame));
	}
	if (excess != NULL)
		curve_read(light->curve, excess);
	for (int size = 0; size < CURVE_SIZES && excess != NULL; size++)
		excess[size] -= halfway[size];
	pg_free(light);
	pg_free(pool);
	return misses;
}

/* A size's error is a share of its true misses, or of so many of the real ones if that is more. */
static void
test_pattern(const char *name, Pattern pattern, double least_share, int allowed_percent)
{
	int64 excess[CURVE_SIZES];
	double real = run(pattern, 1, excess);
	double worst = 0;

	printf("# %s:", name);
	for (int size = FIRST_CHECKED; size < CURVE_SIZES; size++)
	{
		double truth = run(pattern, curve_factors[size], NULL);
		double error =
			(Max(real + (double) excess[size], 0) - truth) / Max(truth, least_share * real);

		printf(" %gx %+.3f", curve_factors[size], error);
		worst = Max(worst, fabs(error));
	}
	printf("\n");
	ok(100 * worst < allowed_percent, "%s: each size from a half to five times is within %d%%",
	   name, allowed_percent);
}

int
main(void)
{
	test_pattern("uniform", uniform, 0, 10);
	test_pattern("zipf", zipf, 0, 10);
	test_pattern("two sets", two_sets, 0, 10);

	/*
	 * The sample of a loop is the same in every lap, so its error does not average out.  And half
	 * the pool has too few ghosts to learn this loop at all, which the forecast cannot know.
	 */
	test_pattern("loop", loop, 1, 12);
	return done_testing();
}
