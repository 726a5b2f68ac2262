/*
 * pool_forecaster.h
 *	  The background worker's forecasts while named pools exist.
 */
#ifndef BPREPLACE_POOL_FORECASTER_H
#define BPREPLACE_POOL_FORECASTER_H

#include "forecast/board.h"

/*
 * Takes in what has happened, and lets the balancer act on it.  Fills in the posting for the
 * whole cache, all but its recent figures.
 */
extern void forecast_pools(Posting *whole, double milliseconds_per_io);

/* Posts each pool's forecast as of that call. */
extern void post_pool_forecasts(const Forecast *whole);

extern void stop_forecasting_pools(void);

#endif /* BPREPLACE_POOL_FORECASTER_H */
