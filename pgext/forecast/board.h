/*
 * board.h
 *	  Where the background worker posts the forecast, and SQL reads it.
 */
#ifndef BPREPLACE_BOARD_H
#define BPREPLACE_BOARD_H

#include "datatype/timestamp.h"

#include "forecast/forecast.h"
#include "pool/pool.h"

/* The strings of a forecast are constants of this library, so all processes share them. */
typedef struct Posting
{
	Forecast forecast;
	TimestampTz since;       /* when its counts began */
	TimestampTz stats_reset; /* the last reset that it knows of */
	TimestampTz posted;
} Posting;

typedef struct PoolPosting
{
	uint32 generation; /* see PoolReport */
	Forecast forecast;
	TimestampTz since;
} PoolPosting;

/* The policy that auto_switch put in place of the configured one. */
typedef struct Override
{
	bool active;
	const PolicyKind *configured;
	const PolicyKind *chosen;
} Override;

extern void board_lay_out(Arena *arena);

/* For SQL.  Either result has a status that says so if it is not up to date. */
extern bool board_fetch(Posting *posting);
extern void board_peek(Posting *posting, TimestampTz stats_reset);

/* These are only posted on request, so board_fetch() must have been answered first. */
extern void board_read_pool(PoolId pool, PoolPosting *posting);

/* For the worker */
extern void board_attend(void);
extern uint64 board_latest_request(void);
extern void board_post(const Posting *posting, uint64 request);
extern void board_post_pool(PoolId pool, const PoolPosting *posting);
extern Override *board_override(void);

#endif /* BPREPLACE_BOARD_H */
