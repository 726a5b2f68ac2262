/*
 * handover.c
 *	  Changes the policy under load, keeping the cached pages.
 *
 * Both policies use the same memory.  Between them there are no candidates, and
 * the occupants of the frames are all that is kept up.  The new policy is then told
 * of every page, cold ones first.  The lock is never held for long.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/ipc.h"
#include "storage/proc.h"

#include "bufdesc/descriptors.h"
#include "compat/buffer_state.h"
#include "control/handover.h"
#include "control/worker_wait.h"
#include "settings/settings.h"
#include "wrapper/events.h"

#define FRAMES_PER_HOLD 4096

/* An LWLock is not fair: those we woke need a moment to get it before we do again. */
#define PAUSE_MICROSECONDS 100

void
wait_for_lock_free_users(void)
{
	rare_fence();
	for (int process = 0; process < wrapper.nprocesses; process++)
	{
		char awaited[64];
		WorkerWait wait = {awaited};

		while (pg_atomic_read_u32(&process_slot(process)->in_policy) != 0)
		{
			snprintf(awaited, sizeof(awaited), "process %d to leave the policy",
					 GetPGProcByNumber(process)->pid);
			if (!keep_waiting(&wait))
			{
				relaxed_store(&wrapper.shared->handing_over, true);
				proc_exit(1);
			}
		}
	}
	pg_memory_barrier();
}

void
stop_instances(InstanceSet instances)
{
	Instance *all = wrapper.shared->instances;

	LWLockAcquire(wrapper.lock, LW_EXCLUSIVE);
	for (int number = 0; number < NUM_INSTANCES; number++)
		if (instances & INSTANCE_BIT(number))
		{
			relaxed_store(&all[number].policy, NULL);
			relaxed_store(&all[number].light, NULL);
		}
	wrapper.shared->handing_over = true;
	LWLockRelease(wrapper.lock);
	wrapper_invalidate_views();
	wait_for_lock_free_users();

	for (int number = 0; number < NUM_INSTANCES; number++)
		if (instances & INSTANCE_BIT(number))
			pg_atomic_write_u64(&all[number].victims_head,
								pg_atomic_read_u64(&all[number].victims_tail));
}

void
stop_global_policy(void)
{
	const Policy *old = global_instance()->policy;

	stop_instances(INSTANCE_BIT(GLOBAL_INSTANCE));
	for (Frame frame = 0; frame < wrapper.nframes; frame++)
	{
		bool hot = old == NULL ? is_hot_under_stock(frame)
							   : policy_page(old, frame) == frame_occupant(frame) &&
									 policy_describe(old, frame).hot;

		relaxed_store(&wrapper.frames[frame].warm, hot);
	}
}

void
hand_over_usage_counts(void)
{
	for (Frame frame = 0; frame < wrapper.nframes; frame++)
	{
		relaxed_store(&wrapper.frames[frame].warm, is_hot_under_stock(frame));
		relaxed_store(&wrapper.frames[frame].uses,
					  (uint8) state_usage_count(read_buffer_state((int) frame)));
	}
}

/*
 * Usage counts have only risen under the policy, so core's first miss would lap the pool
 * up to five times.  Give it the cold pages, and one now and then where all are hot.
 */
void
prepare_for_sweep(void)
{
	/* Steering has kept the sweep going all along. */
	if (is_steering())
		return;
	for (Frame frame = 0; frame < wrapper.nframes; frame++)
		if (!relaxed_load(&wrapper.frames[frame].warm) || frame % POLICY_MAX_STEPS == 0)
			zero_usage_count(frame);
}

void
visit_in_slices(Instance *instance, uint32 count,
				void (*visit)(Instance *instance, Slot slot, bool hot_ones_too))
{
	for (int hot_ones_too = false; hot_ones_too <= true; hot_ones_too++)
		for (Slot first = 0; first < count; first += FRAMES_PER_HOLD)
		{
			Slot end = Min(first + FRAMES_PER_HOLD, count);

			LWLockAcquire(wrapper.lock, LW_EXCLUSIVE);
			for (Slot slot = first; slot < end; slot++)
				visit(instance, slot, hot_ones_too);
			LWLockRelease(wrapper.lock);
			CHECK_FOR_INTERRUPTS();
			pg_usleep(PAUSE_MICROSECONDS);
		}
}

static void
admit_cached_page(Instance *instance, Frame frame, bool hot_ones_too)
{
	if (hot_ones_too || !relaxed_load(&wrapper.frames[frame].warm))
		sync_frame(instance->policy, frame);
}

void
end_handover(void)
{
	LWLockAcquire(wrapper.lock, LW_EXCLUSIVE);
	wrapper.shared->handing_over = false;
	LWLockRelease(wrapper.lock);
}

void
start_global_policy(const PolicyConfig *config)
{
	Policy *policy = config->kind != NULL ? policy_create(config, wrapper.memory) : NULL;

	LWLockAcquire(wrapper.lock, LW_EXCLUSIVE);
	wrapper.shared->config = *config;
	__atomic_store_n(&global_instance()->policy, policy, __ATOMIC_RELEASE);
	LWLockRelease(wrapper.lock);
	wrapper_invalidate_views();

	if (policy != NULL)
		visit_in_slices(global_instance(), wrapper.nframes, admit_cached_page);
	end_handover();
}
