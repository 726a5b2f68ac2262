/*
 * forecaster.h
 *	  The background worker's part in forecasts.
 */
#ifndef BPREPLACE_FORECASTER_H
#define BPREPLACE_FORECASTER_H

#include "policy/policy.h"

/* The configured policy, or the one that auto_switch has put in its place. */
extern PolicyConfig wanted_policy(void);

/* Takes in what has happened, and posts the forecast.  It may change wanted_policy(). */
extern void update_forecast(const PolicyConfig *running);

#endif /* BPREPLACE_FORECASTER_H */
