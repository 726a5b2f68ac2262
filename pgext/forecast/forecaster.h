/*
 * forecaster.h
 *	  The background worker's part in forecasts.
 */
#ifndef BPREPLACE_FORECASTER_H
#define BPREPLACE_FORECASTER_H

#include "forecast/auto_switch.h"

/* Takes in what has happened, and posts the forecast.  It may change wanted_policy(). */
extern void update_forecast(const PolicyConfig *running);

#endif /* BPREPLACE_FORECASTER_H */
