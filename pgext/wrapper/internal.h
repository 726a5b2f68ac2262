/*
 * internal.h
 *	  The wrapper's shared state, and what its files call in each other.
 */
#ifndef BPREPLACE_WRAPPER_INTERNAL_H
#define BPREPLACE_WRAPPER_INTERNAL_H

#include "portability/instr_time.h"
#include "storage/spin.h"

#include "forecast/light.h"
#include "stats/counters.h"
#include "wrapper/fence.h"
#include "wrapper/wrapper.h"

/*
 * What a frame holds now.  The policy may lag behind, as events are queued, but
 * anyone can bring it up to date from here, in any order: see sync_frame().
 */
typedef struct FrameState
{
	pg_atomic_uint64 occupant;

	/* Hints about the occupant.  They are stored before it, and a wrong one is harmless. */
	bool ring;
	bool created;
	bool warm;
	uint8 removal; /* how the previous one left */

	slock_t mutex; /* stands in for the lock when a POLICY_LOCK_FREE policy is synced */
} FrameState;

typedef enum EventType
{
	EVENT_HIT,
	EVENT_DIRTIED,
	EVENT_CHANGED, /* admission or removal */
	EVENT_TAKEN    /* as a candidate, which by now is evicted or refused */
} EventType;

/* No bit fields: the compiler would build them in memory, which stalls every hit. */
typedef struct Event
{
	Frame frame;
	uint8 type;
	uint8 kind;
	uint16 check; /* of the page, which may be gone when this is applied */
} Event;

/*
 * A process's queue is a ring that only it appends to.  It lives in shared memory
 * so that whoever holds the lock can drain it when its owner is idle or gone.
 */
typedef struct ProcessSlot
{
	pg_atomic_uint32 in_policy; /* see enter_policy() */
	pg_atomic_uint32 head;      /* written under the lock */
	pg_atomic_uint32 tail;
	pg_atomic_uint32 changes_end; /* the tail just after the last event that cannot wait */
	Event events[FLEXIBLE_ARRAY_MEMBER];
} ProcessSlot;

/* Candidates proposed ahead of need.  One process appends at a time, and any may take. */
typedef struct VictimQueue
{
	pg_atomic_uint64 head;
	char padding[PG_CACHE_LINE_SIZE];
	pg_atomic_uint64 tail;
} VictimQueue;

typedef struct WrapperShared
{
	pg_atomic_uint32 epoch;

	/* Only the worker changes these, holding the lock. */
	Policy *policy;      /* NULL under stock, and between two policies */
	Light *light;        /* NULL, or the forecast that follows that policy */
	PolicyConfig config; /* of the latest policy to start */
	bool handing_over;
} WrapperShared;

/* Set once in the postmaster, and inherited. */
typedef struct Wrapper
{
	WrapperShared *shared;
	LWLock *lock;
	void *policy_memory;
	FrameState *frames;
	uint32 nframes;
	char *slots;
	size_t slot_size;
	int nslots;
	uint32 queue_mask;
	VictimQueue *victims;
	Frame *victim_frames;
	uint32 victim_mask;
} Wrapper;

extern Wrapper wrapper;
extern ProcessSlot *my_slot;
extern PolicyCaller my_caller;

static inline ProcessSlot *
process_slot(int process)
{
	return (ProcessSlot *) (wrapper.slots + process * wrapper.slot_size);
}

static inline PageId
frame_occupant(Frame frame)
{
	return pg_atomic_read_u64(&wrapper.frames[frame].occupant);
}

/*
 * Brackets any use of the policy without the lock, so that a switch can wait for
 * the end of it before reusing the memory.  The result may be NULL, or of another
 * kind than wrapper_view says.  Nothing in between may take the lock or fail.
 */
static inline Policy *
enter_policy(void)
{
	Policy *policy;

	/* Either the switch sees our flag, or we see its NULL. */
	pg_atomic_write_u32(&my_slot->in_policy, 1);
	frequent_fence();
	policy = relaxed_load(&wrapper.shared->policy);
	pg_read_barrier();
	return policy;
}

static inline void
leave_policy(void)
{
	pg_read_barrier();
	pg_write_barrier();
	pg_atomic_write_u32(&my_slot->in_policy, 0);
}

/* The caller holds the lock or has entered the policy, and uses the result no longer than that. */
static inline Light *
running_light(void)
{
	return __atomic_load_n(&wrapper.shared->light, __ATOMIC_ACQUIRE);
}

/* Counts where the forecast's pools fared otherwise than the real one. */
static inline void
count_forecast(LightMisses misses, bool really_missed)
{
	count_many(COUNT_SMALLER_EXCESS, (uint64) ((misses & MISSED_IN(SMALLER)) != 0) - really_missed);
	count_many(COUNT_LARGER_EXCESS, (uint64) ((misses & MISSED_IN(LARGER)) != 0) - really_missed);
}

static inline void
apply_use(Policy *policy, EventType type, Frame frame, PageKind kind)
{
	if (type == EVENT_DIRTIED)
		policy_dirty(policy, frame);
	else
	{
		Light *light = running_light();
		LightMisses misses;

		policy_classify(policy, frame, kind);
		policy_hit(policy, frame);
		if (light != NULL && unlikely(misses = light_hit(light, frame)))
			count_forecast(misses, false);
	}
}

/* The caller holds the lock.  Returns the policy if queues and the lock are its way in. */
static inline Policy *
queued_policy(void)
{
	Policy *policy = wrapper.shared->policy;

	return policy != NULL && policy->kind->locking != POLICY_LOCK_FREE ? policy : NULL;
}

/* lock.c */
extern bool lock_policy(bool wait);
extern uint64 nanoseconds_since(instr_time start);
extern void unlock_policy(uint32 work_done);

/* events.c */
extern void sync_frame(Policy *policy, Frame frame);

/* handover.c */
extern void wait_for_lock_free_users(void);
extern void for_frames_in_slices(void (*visit)(Frame frame, bool hot_ones_too));

/* light_forecast.c */
extern void light_forecast_stop(void);

/* queue.c */
extern void append_event(Event event);
extern void flush_if_due(void);
extern void flush_queue(bool wait);
extern void queue_event(EventType type, Frame frame, PageId page, PageKind kind);

/* victims.c */
extern uint32 restock_victims(Policy *policy);

#endif /* BPREPLACE_WRAPPER_INTERNAL_H */
