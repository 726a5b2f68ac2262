/*
 * handover.c
 *	  Changes the policy under load, keeping the cached pages.
 *
 * Both policies use the same memory.  Between them there are no candidates, and
 * the occupants of the frames are all that is kept up.  The new policy is then told
 * of every page, cold ones first.  The lock is never held for long.
 */
#include "postgres.h"

#include "wrapper/internal.h"

#define FRAMES_PER_HOLD 4096

/* An LWLock is not fair: those we woke need a moment to get it before we do again. */
#define PAUSE_MICROSECONDS 100

/* Whoever enters the policy after this call's start sees what was stored before it. */
void
wait_for_lock_free_users(void)
{
	rare_fence();
	for (int process = 0; process < wrapper.nslots; process++)
		while (pg_atomic_read_u32(&process_slot(process)->in_policy) != 0)
			pg_usleep(PAUSE_MICROSECONDS);
	pg_memory_barrier();
}

static void
stop_policy(void)
{
	LWLockAcquire(wrapper.lock, LW_EXCLUSIVE);
	relaxed_store(&wrapper.shared->policy, NULL);
	wrapper.shared->handing_over = true;
	LWLockRelease(wrapper.lock);
	wrapper_advance_epoch();
	wait_for_lock_free_users();

	pg_atomic_write_u64(&wrapper.victims->head, pg_atomic_read_u64(&wrapper.victims->tail));
}

/* The old policy has stopped, so nobody else uses it. */
static void
note_hot_pages(const Policy *old, FrameTest is_hot_under_stock)
{
	for (Frame frame = 0; frame < wrapper.nframes; frame++)
	{
		bool hot = old == NULL ? is_hot_under_stock(frame)
							   : policy_page(old, frame) == frame_occupant(frame) &&
									 policy_describe(old, frame).hot;

		relaxed_store(&wrapper.frames[frame].warm, hot);
	}
}

static void
start_policy(Policy *policy, const PolicyConfig *config)
{
	LWLockAcquire(wrapper.lock, LW_EXCLUSIVE);
	wrapper.shared->config = *config;
	relaxed_store(&wrapper.shared->policy, policy);
	LWLockRelease(wrapper.lock);
	wrapper_advance_epoch();
}

/* Visits every frame twice, holding the lock: for its page if that is cold, then in any case. */
void
for_frames_in_slices(void (*visit)(Frame frame, bool hot_ones_too))
{
	for (int hot_ones_too = false; hot_ones_too <= true; hot_ones_too++)
		for (Frame first = 0; first < wrapper.nframes; first += FRAMES_PER_HOLD)
		{
			Frame end = Min(first + FRAMES_PER_HOLD, wrapper.nframes);

			LWLockAcquire(wrapper.lock, LW_EXCLUSIVE);
			for (Frame frame = first; frame < end; frame++)
				visit(frame, hot_ones_too);
			LWLockRelease(wrapper.lock);
			pg_usleep(PAUSE_MICROSECONDS);
		}
}

static void
hand_over(Frame frame, bool hot_ones_too)
{
	if (hot_ones_too || !relaxed_load(&wrapper.frames[frame].warm))
		sync_frame(wrapper.shared->policy, frame);
}

/* For the background worker alone.  Nothing here can fail or be interrupted. */
void
wrapper_switch_policy(const PolicyConfig *config, FrameTest is_hot_under_stock)
{
	const Policy *old = wrapper.shared->policy;
	Policy *policy = NULL;

	light_forecast_stop();
	stop_policy();
	if (config->kind != NULL)
	{
		note_hot_pages(old, is_hot_under_stock);
		policy = policy_create(config, wrapper.policy_memory);
	}
	start_policy(policy, config);
	if (policy != NULL)
		for_frames_in_slices(hand_over);

	LWLockAcquire(wrapper.lock, LW_EXCLUSIVE);
	wrapper.shared->handing_over = false;
	LWLockRelease(wrapper.lock);
}

/* For the background worker, which needs no lock to read what only it writes. */
bool
wrapper_runs(const PolicyConfig *config)
{
	return policy_configs_equal(&wrapper.shared->config, config);
}
