/*
 * pool_forecaster.c
 *	  Sums the rounds into a forecast for each pool, and one for the whole cache.
 */
#include "postgres.h"

#include <math.h>

#include "forecast/live_pool_shadows.h"
#include "forecast/live_shadows.h"
#include "forecast/pool_forecaster.h"
#include "pool/balancing.h"
#include "settings.h"

/* For each frame: by then the largest of the usual sizes could have filled. */
#define MISSES_TO_WARM_SHADOWS 4
#define MISSES_TO_WARM_LIGHT 1
#define REFERENCES_TO_WARM_LIGHT 16

/* A pool's counts begin anew when its sizes have changed by this share. */
#define MAX_DRIFT 0.05

/* With less than this share of it in use, the pools' sizes are no measure of the cache's. */
#define FULL_CACHE 0.95

typedef struct WarmUp
{
	bool done;
	double accesses;
	double misses;
} WarmUp;

/* Sums over the rounds */
typedef struct Tally
{
	TimestampTz since;
	double accesses;
	double samples;
	double lost_samples;
	Traffic real;
	Traffic sizes[POOL_SIZE_COUNT];
	Traffic rivals[MAX_RIVALS];
} Tally;

typedef struct Account
{
	Tally tally;
	double frames; /* of the next larger size, when the tally began */
	WarmUp own;    /* by the pool's traffic */
	WarmUp common; /* by everyone's, for a pool that has little */
} Account;

static Round last_round;
static Account accounts[MAX_POOLS];
static Tally whole_tally;
static bool whole_is_warm;

/* No size above 'largest' is counted: that one stands in for it. */
static void
add_to_tally(Tally *tally, const PoolRound *pool, int largest)
{
	tally->accesses += pool->accesses;
	tally->samples += pool->samples;
	add_traffic(&tally->real, pool->real);
	for (int i = 0; i < POOL_SIZE_COUNT; i++)
		add_traffic(&tally->sizes[i], pool->sizes[Min(i, largest)].total);
	for (int i = 0; i < pool->nrivals; i++)
		add_traffic(&tally->rivals[i], pool->rivals[i].total);
}

/* A pool would not follow a larger cache beyond its maximum. */
static int
largest_allowed_size(const PoolRound *pool)
{
	int index = PRESENT_SIZE + pool->nlarger;

	while (pool->report.share.max < pool_size() && index > PRESENT_SIZE &&
		   pool->sizes[index].buffers > pool->report.share.max)
		index--;
	return index;
}

static void
warm_up(WarmUp *warming, double accesses, double misses, double frames)
{
	bool by_shadows = last_round.by_shadows;

	warming->accesses += accesses;
	warming->misses += misses;
	warming->done |=
		warming->misses >= frames * (by_shadows ? MISSES_TO_WARM_SHADOWS : MISSES_TO_WARM_LIGHT) ||
		warming->accesses >=
			frames * (by_shadows ? REFERENCES_TO_WARM_UP : REFERENCES_TO_WARM_LIGHT);
}

static bool
is_warm(const Account *account)
{
	return account->own.done || account->common.done;
}

static bool
cache_is_full(void)
{
	double buffers = 0;

	for (PoolId id = 0; id < MAX_POOLS; id++)
		buffers += last_round.pools[id].report.buffers;
	return buffers >= FULL_CACHE * pool_size();
}

/* 'all' has this round's traffic of all pools. */
static void
update_account(Account *account, const PoolRound *pool, const Tally *all)
{
	double frames = (double) pool->sizes[PRESENT_SIZE + 1].buffers;
	bool disturbed = last_round.was_reset || last_round.pools_changed;
	bool was_warm = is_warm(account);

	/* With room to spare, a pool holds all that a larger one would. */
	if (pool->renewed)
		*account = (Account){.own.done = !cache_is_full() &&
										 pool->report.buffers < pool->report.share.max / 2};
	else if (!disturbed)
	{
		add_to_tally(&account->tally, pool, POOL_SIZE_COUNT - 1);
		account->tally.lost_samples += all->lost_samples * pool->samples / Max(all->samples, 1);
		warm_up(&account->own, pool->accesses, pool->real.misses, frames);
		warm_up(&account->common, all->accesses, all->real.misses, pool_size());
	}

	if (pool->renewed || disturbed || is_warm(account) != was_warm ||
		fabs(frames - account->frames) > MAX_DRIFT * frames)
	{
		account->tally = (Tally){.since = all->since};
		account->frames = frames;
	}
}

static void
update_accounts(TimestampTz now)
{
	Tally all = {.since = now, .lost_samples = last_round.lost_samples};
	bool all_warm = true;

	for (PoolId id = 0; id < MAX_POOLS; id++)
		add_to_tally(&all, &last_round.pools[id], POOL_SIZE_COUNT - 1);
	for (PoolId id = 0; id < MAX_POOLS; id++)
	{
		const PoolRound *pool = &last_round.pools[id];

		if (!has_forecast(pool))
			continue;
		update_account(&accounts[id], pool, &all);
		add_to_tally(&whole_tally, pool, pool->renewed ? PRESENT_SIZE : largest_allowed_size(pool));
		all_warm &= is_warm(&accounts[id]);
	}
	whole_tally.lost_samples += all.lost_samples;

	/* Once warm, the sum stays so when one pool's forecast begins anew: that matters little. */
	if (last_round.pools_changed)
		whole_is_warm = false;
	if (last_round.was_reset || !whole_is_warm || !cache_is_full())
		whole_tally = (Tally){.since = now};
	whole_is_warm |= all_warm;
}

static ForecastStatus
status_of(const Tally *tally, bool warm)
{
	return forecast_status_of_sample(warm, tally->samples, tally->lost_samples);
}

static ForecastStatus
status_of_whole(void)
{
	for (const PoolRound *pool = last_round.pools; pool < last_round.pools + MAX_POOLS; pool++)
		if (pool->report.exists && !has_forecast(pool))
			return FORECAST_NO_RULE;
	return cache_is_full() ? status_of(&whole_tally, whole_is_warm) : FORECAST_NOT_FULL;
}

/* Each pool is taken to grow and shrink in proportion to the cache. */
static void
report_whole(Forecast *forecast)
{
	const PoolRound *model = &last_round.pools[DEFAULT_POOL];

	*forecast = (Forecast){
		.status = status_of_whole(),
		.by_shadows = last_round.by_shadows,
		.by_pools = true,
		.accesses = whole_tally.accesses,
	};
	for (int i = PRESENT_SIZE - model->nsmaller; i <= PRESENT_SIZE + model->nlarger; i++)
	{
		ForecastRow row = model->sizes[i];

		/* Shadows show the same sizes as they do without pools. */
		if (!has_forecast(model) ||
			(forecast->by_shadows && (forecast->nrows == SHADOW_SIZE_COUNT ||
									  row.factor != shadow_size_factors[forecast->nrows])))
			continue;
		if (i == PRESENT_SIZE)
			forecast->current = forecast->nrows;
		row.buffers = (uint64) (row.factor * pool_size());
		row.total = whole_tally.sizes[i];
		forecast->rows[forecast->nrows++] = row;
	}
	forecast->nsizes = forecast->nrows;
}

void
forecast_pools(Posting *whole, double milliseconds_per_io)
{
	next_round(&last_round, settings.forecast == FORECAST_SHADOW);
	update_accounts(whole->posted);
	balance_pools(&last_round, milliseconds_per_io, whole->posted);
	report_whole(&whole->forecast);
	whole->since = whole_tally.since;
}

void
stop_forecasting_pools(void)
{
	/* So that the next round is not compared with one from long ago. */
	last_round.pools[DEFAULT_POOL].report.exists = false;
	live_pool_shadows_stop();
}

static void
add_row(Forecast *forecast, ForecastRow row, Traffic traffic)
{
	row.total = row.recent = traffic;
	forecast->rows[forecast->nrows++] = row;
}

static void
report_pool(Forecast *forecast, const PoolRound *pool, const Account *account)
{
	const Tally *tally = &account->tally;

	forecast->status = status_of(tally, is_warm(account));
	forecast->accesses = tally->accesses;
	forecast->writes_per_miss = Max(tally->real.writes, 0) / Max(tally->real.misses, 1);
	forecast->current = pool->nsmaller;
	for (int i = PRESENT_SIZE - pool->nsmaller; i <= PRESENT_SIZE + pool->nlarger; i++)
		add_row(forecast, pool->sizes[i], tally->sizes[i]);
	forecast->nsizes = forecast->nrows;
	for (int i = 0; i < pool->nrivals; i++)
		add_row(forecast, pool->rivals[i], tally->rivals[i]);
}

void
post_pool_forecasts(const Forecast *whole)
{
	for (PoolId id = 0; id < MAX_POOLS; id++)
	{
		const PoolRound *pool = &last_round.pools[id];
		PoolPosting posting = {
			.generation = pool->report.generation,
			.since = accounts[id].tally.since,
			.forecast.status = whole->by_pools ? FORECAST_NO_RULE : whole->status,
			.forecast.by_shadows = whole->by_shadows,
			.forecast.milliseconds_per_io = whole->milliseconds_per_io,
			.forecast.io_is_measured = whole->io_is_measured,
		};

		if (whole->by_pools && has_forecast(pool))
			report_pool(&posting.forecast, pool, &accounts[id]);
		board_post_pool(id, &posting);
	}
}
