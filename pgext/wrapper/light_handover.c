/*
 * light_handover.c
 *	  Gives a running instance a light forecast, in the background worker.
 */
#include "postgres.h"

#include "wrapper/internal.h"

static uint32 adopted_pages;

/* After NULL, the old forecast is still in use until wait_for_lock_free_users() returns. */
void
publish_light(Instance *instance, Light *light)
{
	LWLockAcquire(wrapper.lock, LW_EXCLUSIVE);
	__atomic_store_n(&instance->light, light, __ATOMIC_RELEASE);
	LWLockRelease(wrapper.lock);
}

/* The caller holds the lock, for which the frame's mutex stands in under a lock-free policy. */
static void
adopt(Instance *instance, Slot slot, bool hot_ones_too)
{
	const Policy *policy = instance->policy;
	Frame frame = frame_in_slot(instance, slot);

	if (frame == NO_FRAME)
		return;
	SpinLockAcquire(&wrapper.frames[frame].mutex);
	if (frame_in_slot(instance, slot) == frame)
	{
		if (hot_ones_too || !policy_describe(policy, slot).hot)
			light_adopt(instance->light, slot);
		adopted_pages += hot_ones_too && policy_page(policy, slot) != NO_PAGE;
	}
	SpinLockRelease(&wrapper.frames[frame].mutex);
}

/* Publishes a new forecast, and tells it of the policy's pages.  Returns their number. */
uint32
hand_over_to_light(Instance *instance, Light *light)
{
	publish_light(instance, light);
	adopted_pages = 0;
	visit_in_slices(instance, instance->policy->nframes, adopt);
	return adopted_pages;
}
