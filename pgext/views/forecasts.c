/*
 * forecasts.c
 *	  bpreplace_forecast, bpreplace_pool_forecast and bpreplace_advice.
 */
#include "postgres.h"

#include "utils/timestamp.h"

#include "forecast/advice.h"
#include "forecast/board.h"
#include "pool/requests.h"
#include "settings.h"
#include "views/row.h"
#include "wrapper/pools.h"
#include "wrapper/wrapper.h"

#define BUFFERS_PER_MB ((uint64) 1024 * 1024 / BLCKSZ)

PG_FUNCTION_INFO_V1(bpreplace_forecast);
PG_FUNCTION_INFO_V1(bpreplace_pool_forecast);
PG_FUNCTION_INFO_V1(bpreplace_advice);

/* Where the worker has no rows to show, one for the pool as it is carries the status. */
static void
reduce_to_status(Forecast *forecast, const PolicyKind *kind, uint32 buffers, bool by_pools)
{
	*forecast = (Forecast){
		.status = forecast->status == FORECAST_READY ? FORECAST_WARMING_UP : forecast->status,
		.by_shadows = settings.forecast == FORECAST_SHADOW,
		.by_pools = by_pools,
		.nsizes = 1,
		.nrows = 1,
		.rows = {{policy_name(kind), 1, buffers}},
	};
}

static bool
has_rows_for(const Forecast *forecast, const PolicyKind *kind)
{
	return forecast->nrows > 0 && forecast->status != FORECAST_NO_WORKER &&
		   strcmp(forecast->rows[0].policy, policy_name(kind)) == 0;
}

/* Returns whether the worker has answered. */
static bool
fetch_forecast(Posting *posting)
{
	bool answered = board_fetch(posting);
	const PolicyKind *kind = wrapper_active_kind();

	if (!has_rows_for(&posting->forecast, kind))
		reduce_to_status(&posting->forecast, kind, pool_size(), named_pools_exist());
	return answered;
}

static void
add_figure(Row *row, double figure, bool known)
{
	add_nullable(row, Float8GetDatum(figure), known);
}

/* With a pool's name, that is the first column. */
static void
add_forecast(Row *row, const NameData *pool, const Forecast *forecast, TimestampTz since)
{
	for (const ForecastRow *each = forecast->rows; each < forecast->rows + forecast->nrows; each++)
	{
		bool known = forecast->status == FORECAST_READY;

		/* A sample scaled up can overshoot when nearly every access misses. */
		double misses = Max(0, Min(each->total.misses, forecast->accesses));

		if (pool != NULL)
			add_value(row, pool_name_text(pool));
		add_text(row, each->policy);
		add_figure(row, each->factor, true);
		add_count(row, each->buffers);
		add_nullable(row, Int64GetDatum((int64) misses), known);
		add_quotient(row, forecast->accesses - misses, known ? forecast->accesses : 0);
		add_figure(row, forecast_io_time(forecast, each, misses), known);
		if (forecast->status == FORECAST_IS_OFF)
			add_text(row, "off");
		else
			add_text(row, forecast->by_shadows ? "shadow" : "light");
		add_text(row, forecast_status_text(forecast->status));
		add_nullable(row, TimestampTzGetDatum(since), known);
		add_figure(row, forecast_writes_per_miss(forecast, each), known);
		add_figure(row, forecast->milliseconds_per_io, known);
		add_nullable(row, BoolGetDatum(forecast->io_is_measured), known);
		end_row(row);
	}
}

Datum
bpreplace_forecast(PG_FUNCTION_ARGS)
{
	Row row = begin_rows(fcinfo);
	Posting posting;

	fetch_forecast(&posting);
	add_forecast(&row, NULL, &posting.forecast, posting.since);
	return (Datum) 0;
}

Datum
bpreplace_pool_forecast(PG_FUNCTION_ARGS)
{
	Row row = begin_rows(fcinfo);
	PoolReport pools[MAX_POOLS];
	Posting whole;
	bool answered;

	await_pool_changes();
	answered = fetch_forecast(&whole);
	pools_report(pools);
	if (!named_pools_exist())
	{
		add_forecast(&row, &pools[DEFAULT_POOL].name, &whole.forecast, whole.since);
		return (Datum) 0;
	}

	for (PoolId id = 0; id < MAX_POOLS; id++)
	{
		const PoolReport *pool = &pools[id];
		PoolPosting posting = {.forecast.status = whole.forecast.status};

		if (!pool->exists)
			continue;
		if (answered)
			board_read_pool(id, &posting);
		if (posting.generation != pool->generation || !has_rows_for(&posting.forecast, pool->kind))
			reduce_to_status(&posting.forecast, pool->kind, pool->buffers, true);
		add_forecast(&row, &pool->name, &posting.forecast, posting.since);
	}
	return (Datum) 0;
}

/* As SHOW prints it, and as postgresql.conf takes it. */
static const char *
size_setting(uint64 buffers)
{
	if (buffers % (1024 * BUFFERS_PER_MB) == 0)
		return psprintf(UINT64_FORMAT "GB", buffers / (1024 * BUFFERS_PER_MB));
	if (buffers % BUFFERS_PER_MB == 0)
		return psprintf(UINT64_FORMAT "MB", buffers / BUFFERS_PER_MB);
	return psprintf(UINT64_FORMAT "kB", buffers * (BLCKSZ / 1024));
}

static void
add_advice(Row *row, const char *setting, const char *current, const char *recommended,
		   const Advice *advice)
{
	add_text(row, setting);
	add_text(row, current);
	add_text(row, recommended);
	add_text(row, advice->reason);
	end_row(row);
}

Datum
bpreplace_advice(PG_FUNCTION_ARGS)
{
	Row row = begin_rows(fcinfo);
	Posting posting;
	const Forecast *forecast = &posting.forecast;
	Advice advice;

	fetch_forecast(&posting);
	advice = advise_on_size(forecast);
	add_advice(&row, "shared_buffers", size_setting(pool_size()),
			   advice.choice ? size_setting(advice.choice->buffers) : NULL, &advice);
	advice = advise_on_policy(forecast);
	add_advice(&row, "bpreplace.policy", forecast->rows[forecast->current].policy,
			   advice.choice ? advice.choice->policy : NULL, &advice);
	return (Datum) 0;
}
