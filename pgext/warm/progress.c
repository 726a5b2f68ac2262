/*
 * progress.c
 *	  Keeps each task's state and counts.
 */
#include "postgres.h"

#include "utils/timestamp.h"

#include "warm/progress.h"

WarmShared *warm_state;

void
progress_lay_out(Arena *arena)
{
	warm_state = arena_array(arena, WarmShared, 1);
	if (warm_state == NULL)
		return;
	SpinLockInit(&warm_state->mutex);
	init_requests(&warm_state->restart_requests);

	/* After a crash too, as the memory is laid out again. */
	warm_state->tasks[TASK_START].state = TASK_WAITING;
}

void
set_task_state(WarmTask task, TaskState state)
{
	Progress *progress = &warm_state->tasks[task];
	TimestampTz now = GetCurrentTimestamp();

	SpinLockAcquire(&warm_state->mutex);
	if (state == TASK_RUNNING)
		*progress = (Progress){.started = now};
	else if (progress->state == TASK_RUNNING)
		progress->ended = now;
	progress->state = state;
	SpinLockRelease(&warm_state->mutex);
}

void
count_pages(WarmTask task, PageCounts more)
{
	PageCounts *pages = &warm_state->tasks[task].pages;

	SpinLockAcquire(&warm_state->mutex);
	pages->total += more.total;
	pages->done += more.done;
	pages->read += more.read;
	pages->skipped += more.skipped;
	SpinLockRelease(&warm_state->mutex);
}

Progress
read_progress(WarmTask task)
{
	Progress progress;

	SpinLockAcquire(&warm_state->mutex);
	progress = warm_state->tasks[task];
	SpinLockRelease(&warm_state->mutex);
	return progress;
}
