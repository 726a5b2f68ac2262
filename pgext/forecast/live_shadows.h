/*
 * live_shadows.h
 *	  The server's shadows.  Backends queue the sampled events, and the worker plays them.
 */
#ifndef BPREPLACE_LIVE_SHADOWS_H
#define BPREPLACE_LIVE_SHADOWS_H

#include "forecast/forecast.h"
#include "trace/record_queue.h"

/* Open while shadows run.  It takes the events of pages that are sampled at this shift. */
extern RecordQueue *shadow_queue;
extern int shadow_shift;

extern void live_shadows_lay_out(Arena *arena);

/* For the worker */
extern bool live_shadows_catch_up(const PolicyConfig *running);
extern void live_shadows_stop(void);
extern void live_shadows_reset_counts(void);
extern void live_shadows_report(Forecast *forecast);
extern const Shadows *live_shadows_if_reliable(void);

#endif /* BPREPLACE_LIVE_SHADOWS_H */
