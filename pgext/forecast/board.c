/*
 * board.c
 *	  A reader asks the worker for a fresh posting, and never shows an old one as current.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/ipc.h"
#include "storage/latch.h"
#include "storage/spin.h"
#include "utils/timestamp.h"

#include "forecast/board.h"

/* The worker posts at least once a second, so after this long it is stuck. */
#define PATIENCE_MILLISECONDS 3000

typedef struct Board
{
	slock_t mutex;
	Latch *worker; /* NULL while none runs */
	uint64 requested;
	uint64 answered;
	Posting posting;
	PoolPosting pools[MAX_POOLS];

	/* Only the worker uses this.  It is here to outlast a restart of the worker. */
	Override override;
} Board;

static Board *board;

void
board_lay_out(Arena *arena)
{
	board = arena_array(arena, Board, 1);
	if (board != NULL)
		SpinLockInit(&board->mutex);
}

/* Copies the posting.  Returns the last request that it answers. */
static uint64
read_board(Posting *posting)
{
	uint64 answered;

	SpinLockAcquire(&board->mutex);
	*posting = board->posting;
	answered = board->answered;
	if (board->worker == NULL)
		posting->forecast.status = FORECAST_NO_WORKER;
	SpinLockRelease(&board->mutex);
	return answered;
}

/* Waits until the worker has taken in all that happened before the call.  False if not. */
bool
board_fetch(Posting *posting)
{
	TimestampTz start = GetCurrentTimestamp();
	Latch *worker;
	uint64 request;

	SpinLockAcquire(&board->mutex);
	request = ++board->requested;
	worker = board->worker;
	SpinLockRelease(&board->mutex);
	if (worker != NULL)
		SetLatch(worker);

	while (read_board(posting) < request && posting->forecast.status != FORECAST_NO_WORKER)
	{
		if (TimestampDifferenceExceeds(start, GetCurrentTimestamp(), PATIENCE_MILLISECONDS))
		{
			posting->forecast.status = FORECAST_BEHIND;
			return false;
		}
		CHECK_FOR_INTERRUPTS();
		pg_usleep(500);
	}
	return posting->forecast.status != FORECAST_NO_WORKER;
}

void
board_read_pool(PoolId pool, PoolPosting *posting)
{
	SpinLockAcquire(&board->mutex);
	*posting = board->pools[pool];
	SpinLockRelease(&board->mutex);
}

/* Does not wait, so the figures may be a second old. */
void
board_peek(Posting *posting, TimestampTz stats_reset)
{
	read_board(posting);
	if (posting->forecast.status == FORECAST_READY &&
		(posting->stats_reset != stats_reset ||
		 TimestampDifferenceExceeds(posting->posted, GetCurrentTimestamp(), PATIENCE_MILLISECONDS)))
		posting->forecast.status = FORECAST_BEHIND;
}

static void
set_worker(Latch *latch)
{
	SpinLockAcquire(&board->mutex);
	board->worker = latch;
	board->posting.forecast.status = FORECAST_WARMING_UP;
	SpinLockRelease(&board->mutex);
}

static void
on_worker_exit(int code, Datum argument)
{
	set_worker(NULL);
}

void
board_attend(void)
{
	before_shmem_exit(on_worker_exit, 0);
	set_worker(MyLatch);
}

uint64
board_latest_request(void)
{
	uint64 request;

	SpinLockAcquire(&board->mutex);
	request = board->requested;
	SpinLockRelease(&board->mutex);
	return request;
}

/* 'request' was the latest before the worker began on this posting. */
void
board_post(const Posting *posting, uint64 request)
{
	SpinLockAcquire(&board->mutex);
	board->posting = *posting;
	board->answered = request;
	SpinLockRelease(&board->mutex);
}

void
board_post_pool(PoolId pool, const PoolPosting *posting)
{
	SpinLockAcquire(&board->mutex);
	board->pools[pool] = *posting;
	SpinLockRelease(&board->mutex);
}

Override *
board_override(void)
{
	return &board->override;
}
