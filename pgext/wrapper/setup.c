/*
 * setup.c
 *	  Lays out the wrapper's shared memory, and attaches processes to it.
 */
#include "postgres.h"

#include "port/pg_bitutils.h"

#include "policy/registry.h"
#include "settings.h"
#include "wrapper/internal.h"

/* The background writer can have at most this share of the pool proposed. */
#define FRAMES_PER_QUEUED_VICTIM 16

Wrapper wrapper;
WrapperView wrapper_view;
ProcessSlot *my_slot;
PolicyCaller my_caller;

static void
initialise(void)
{
	/* A new process's view has epoch 0, and so is outdated. */
	pg_atomic_init_u32(&wrapper.shared->epoch, 1);
	wrapper_view = (WrapperView){.shared_epoch = &wrapper.shared->epoch};

	for (Frame frame = 0; frame < wrapper.nframes; frame++)
	{
		pg_atomic_init_u64(&wrapper.frames[frame].occupant, NO_PAGE);
		SpinLockInit(&wrapper.frames[frame].mutex);
	}
	for (int process = 0; process < wrapper.nslots; process++)
	{
		ProcessSlot *slot = process_slot(process);

		pg_atomic_init_u32(&slot->in_policy, 0);
		pg_atomic_init_u32(&slot->head, 0);
		pg_atomic_init_u32(&slot->tail, 0);
		pg_atomic_init_u32(&slot->changes_end, 0);
	}
	pg_atomic_init_u64(&wrapper.victims->head, 0);
	pg_atomic_init_u64(&wrapper.victims->tail, 0);
}

void
wrapper_lay_out(Arena *arena, uint32 nframes, int nprocesses, size_t bytes_per_process)
{
	uint32 queue_room =
		pg_prevpower2_32((uint32) Min(bytes_per_process / sizeof(Event), 2 * MAX_BATCH_SIZE));
	uint32 victim_room = pg_prevpower2_32(Max(1, nframes / FRAMES_PER_QUEUED_VICTIM));

	wrapper = (Wrapper){
		.nframes = nframes,
		.nslots = nprocesses,
		.slot_size = CACHELINEALIGN(offsetof(ProcessSlot, events) + queue_room * sizeof(Event)),
		.queue_mask = queue_room - 1,
		.victim_mask = victim_room - 1,
	};
	wrapper.shared = arena_array(arena, WrapperShared, 1);
	wrapper.frames = arena_array(arena, FrameState, nframes);
	wrapper.slots = arena_take(arena, nprocesses * wrapper.slot_size);
	wrapper.victims = arena_array(arena, VictimQueue, 1);
	wrapper.victim_frames = arena_array(arena, Frame, victim_room);
	if (arena->base != NULL)
		initialise();
}

/* Room for the largest policy, with any parameters, as any may be switched to. */
size_t
wrapper_policy_size(uint32 nframes)
{
	size_t largest = 0;

	for (int i = 0; i < policy_kind_count; i++)
		for (int corner = 0; corner < 1 << POLICY_MAX_PARAMS; corner++)
		{
			PolicyConfig config = policy_default_config(policy_kinds[i], nframes);

			for (int j = 0; j < POLICY_MAX_PARAMS; j++)
				config.params[j] =
					corner >> j & 1 ? config.kind->params[j].max : config.kind->params[j].min;
			largest = Max(largest, policy_size(&config));
		}
	return largest;
}

/* No other process exists yet, and the pool is empty. */
void
wrapper_start(LWLock *lock, void *policy_memory, const PolicyConfig *config)
{
	choose_fences();
	wrapper.lock = lock;
	wrapper.policy_memory = policy_memory;
	wrapper.shared->config = *config;
	wrapper.shared->policy = config->kind ? policy_create(config, policy_memory) : NULL;
}

void
wrapper_refresh(int process)
{
	Policy *policy;

	Assert(process >= 0 && process < wrapper.nslots);
	my_slot = process_slot(process);
	wrapper_view.epoch = pg_atomic_read_u32(wrapper_view.shared_epoch);

	policy = enter_policy();
	wrapper_view.kind = policy ? policy->kind : NULL;
	wrapper_view.stock = policy == NULL && relaxed_load(&wrapper.shared->config.kind) == NULL;
	leave_policy();

	memset(&my_caller, 0, sizeof(my_caller));
	pg_prng_seed(&my_caller.random, pg_prng_uint64(&pg_global_prng_state));
}

/* Makes every process refresh its view before its next event.  A full barrier. */
void
wrapper_advance_epoch(void)
{
	/* In steps of two from one, it is never a new process's zero. */
	pg_atomic_fetch_add_u32(&wrapper.shared->epoch, 2);
}
