/*
 * light_forecast.h
 *	  The light forecast of the live pool.
 */
#ifndef BPREPLACE_LIGHT_FORECAST_H
#define BPREPLACE_LIGHT_FORECAST_H

#include "datatype/timestamp.h"

#include "policy/policy.h"

typedef enum LightStatus
{
	LIGHT_OFF,
	LIGHT_NO_RULE,
	LIGHT_WARMING_UP,
	LIGHT_READY
} LightStatus;

/* The counts run from 'since': the last reset, or the end of the warm-up if that is later. */
typedef struct LightReading
{
	LightStatus status;
	const PolicyKind *kind; /* NULL for stock */
	double smaller_factor;
	double larger_factor;
	uint32 smaller_frames;
	uint32 larger_frames;
	uint64 accesses;
	uint64 misses;
	uint64 smaller_misses;
	uint64 larger_misses;
	TimestampTz since;
} LightReading;

/* Start-up, after the wrapper's */
extern void light_forecast_lay_out(Arena *arena);
extern void light_forecast_start(void);

/* Upkeep, by the background worker */
extern void light_forecast_follow_settings(void);

extern LightReading light_forecast_read(void);
extern void light_forecast_reset(void);

#endif /* BPREPLACE_LIGHT_FORECAST_H */
