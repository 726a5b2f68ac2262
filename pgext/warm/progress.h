/*
 * progress.h
 *	  What the worker, the warmer and its readers tell each other, and bpreplace_warming shows.
 *	  The functions take the spinlock themselves.
 */
#ifndef BPREPLACE_PROGRESS_H
#define BPREPLACE_PROGRESS_H

#include "datatype/timestamp.h"
#include "storage/spin.h"

#include "base/arena.h"
#include "base/relaxed.h"
#include "forecast/worker_requests.h"

typedef enum WarmTask
{
	TASK_SAVE,
	TASK_START,   /* load the saved pages into unused buffers */
	TASK_POOLS,   /* fill the pools up to their minimums */
	TASK_STANDBY, /* load the primary's pages */
	NUM_TASKS
} WarmTask;

typedef enum TaskState
{
	TASK_IDLE, /* it has not run */
	TASK_WAITING,
	TASK_RUNNING,
	TASK_FINISHED,
	TASK_FAILED,
	TASK_LEFT_TO_AUTOPREWARM
} TaskState;

typedef struct PageCounts
{
	int64 total;
	int64 done;
	int64 read;
	int64 skipped;
} PageCounts;

typedef struct Progress
{
	TaskState state;
	PageCounts pages;
	TimestampTz started; /* these two are 0 until then */
	TimestampTz ended;
} Progress;

typedef struct WarmShared
{
	slock_t mutex;
	Progress tasks[NUM_TASKS];
	WorkerRequests restart_requests; /* of the policies, by the warmer */

	/* Relaxed.  The first is claimed by compare-and-swap, so that only one warmer runs. */
	int warmer_pid;
	bool fill_is_wanted;   /* the worker sets it, and the warmer clears it before it begins */
	bool fill_was_held_up; /* by a lock; a reader sets it, and the worker clears it */
} WarmShared;

extern WarmShared *warm_state;

/* Reserves the shared state, at start-up. */
extern void progress_lay_out(Arena *arena);

/* TASK_RUNNING begins a new run, with no pages counted. */
extern void set_task_state(WarmTask task, TaskState state);

extern void count_pages(WarmTask task, PageCounts more);
extern Progress read_progress(WarmTask task);

static inline bool
is_under_way(WarmTask task)
{
	TaskState state = read_progress(task).state;

	return state == TASK_WAITING || state == TASK_RUNNING;
}

#endif /* BPREPLACE_PROGRESS_H */
