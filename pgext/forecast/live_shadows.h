/*
 * live_shadows.h
 *	  The shadows of the whole cache, in the background worker.
 */
#ifndef BPREPLACE_LIVE_SHADOWS_H
#define BPREPLACE_LIVE_SHADOWS_H

#include "forecast/forecast.h"

/*
 * Shadows that start on a full pool know nothing of what it has evicted.  They are
 * warm once the largest has filled, or, if the data is too small for that, after
 * this many references for each of their frames.
 */
#define REFERENCES_TO_WARM_UP 80

/* The running policy first.  Returns how many there are. */
extern int choose_shadowed_policies(const PolicyConfig *running, PolicyConfig *chosen);

extern bool live_shadows_catch_up(const PolicyConfig *running);
extern void live_shadows_stop(void);
extern void live_shadows_reset_counts(void);
extern void live_shadows_report(Forecast *forecast);
extern const Shadows *live_shadows_if_reliable(void);

#endif /* BPREPLACE_LIVE_SHADOWS_H */
