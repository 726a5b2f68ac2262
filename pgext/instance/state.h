/*
 * state.h
 *	  The shared state of BP-Wrapper (Ding, Jiang and Zhang, 2009), by which many processes use
 *	  one single-threaded policy.
 *
 * "The lock" is the policy lock, here and in the folders above.  docs/design.md explains how
 * the parts fit together, and the lock order.
 */
#ifndef BPREPLACE_STATE_H
#define BPREPLACE_STATE_H

#include "storage/latch.h"
#include "storage/lwlock.h"
#include "storage/spin.h"

#include "instance/fence.h"
#include "instance/instance.h"

#define POLICY_LOCK_NAME "BpreplacePolicy"

/*
 * What a frame holds now.  The policy may lag behind, as events are queued, but
 * anyone can bring it up to date from here, in any order: see sync_frame().
 */
typedef struct FrameState
{
	/*
	 * The process that changes the frame stores or swaps this, and runs a full barrier before
	 * it reads the pointers to policies and memberships.  So either it sees a new policy, or
	 * the hand-over sees the new occupant.
	 */
	pg_atomic_uint64 occupant;

	/*
	 * Hints about the occupant.  The writer stores them, runs a write barrier or a swap, and
	 * stores the occupant.  The reader reads that, runs a read barrier, and reads these.
	 * Hand-overs store 'warm' relaxed.  A wrong hint misplaces one page.
	 */
	bool ring;
	bool created;
	bool warm;
	uint8 uses;
	uint8 order;
	uint8 removal; /* how the previous one left */

	slock_t mutex; /* takes the place of the lock when a POLICY_LOCK_FREE policy is synced */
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
	Frame frame; /* for EVENT_TAKEN, a slot */
	uint8 type;
	uint8 kind;   /* of the page; for EVENT_TAKEN, the number of the instance */
	uint16 check; /* of the page, which may be gone when this is applied */
} Event;

/*
 * A process's queue is a ring that only it appends to.  It lives in shared memory
 * so that whoever holds the lock can drain it when its owner is idle or gone.
 */
typedef struct ProcessSlot
{
	/*
	 * Guards the pointers to each policy, its light forecast, the memberships and the file
	 * map.  The worker builds, and publishes with a release store, which readers acquire.  A
	 * process sets this flag, and then reads a pointer.  The worker clears or replaces the
	 * pointer, and then reads the flags.  Between the two steps each side has its half of
	 * fence.h.  Read and write barriers come before the flag is cleared, and a full one before
	 * the worker reuses the memory.
	 */
	pg_atomic_uint32 in_policy;

	/*
	 * Stored under the lock, after a full barrier if by another process.  The owner's next
	 * event depends on a test of it.
	 */
	pg_atomic_uint32 head;

	/*
	 * The owner stores an event, runs a write barrier, and stores this.  The lock's holder
	 * reads this, runs a read barrier, and reads the events.
	 */
	pg_atomic_uint32 tail;

	/*
	 * The tail just after the last event that cannot wait.  The owner stores it, relaxed: an
	 * old value puts the worker's drain off by a round.
	 */
	pg_atomic_uint32 changes_end;
	Event events[FLEXIBLE_ARRAY_MEMBER];
} ProcessSlot;

/* See membership.h. */
typedef union Membership Membership;

typedef struct WrapperShared
{
	/*
	 * Anyone adds to this after a change, which is a full barrier.  A process reads it, and
	 * after a read barrier what it caches in wrapper_view.  Every use of a policy checks the
	 * pointer again.
	 */
	pg_atomic_uint32 version;

	/*
	 * The warmer sets this while it has marked the victims by their usage counts.  Relaxed: a late
	 * reader evicts one page amiss.  A survey's answer shows that the worker has seen it.
	 */
	bool sweep_chooses;

	/*
	 * Only the worker changes these, holding the lock, except that it may set 'handing_over'
	 * as it exits.  The views read them under the lock.  Without it, a refresh only tests
	 * config.kind for NULL, and a new version follows each change.
	 */
	Membership *memberships; /* NULL unless named pools exist */
	PolicyConfig config;     /* of the latest policy to start for unassigned pages */
	bool handing_over;

	/*
	 * NULL while none runs.  Relaxed, and stored before a record queue opens.  SetLatch() has
	 * its own barriers, and an old pointer wakes another process for nothing.
	 */
	Latch *worker;
	Instance instances[NUM_INSTANCES];
} WrapperShared;

/* Set once in the postmaster, and inherited, so fork() orders it. */
typedef struct Wrapper
{
	WrapperShared *shared;
	LWLock *lock;
	char *memory; /* for the global policy and the light forecast, or else for the pools */
	size_t memory_size;
	FrameState *frames;
	uint32 nframes;
	char *process_slots;
	size_t process_slot_size;
	int nprocesses;
	uint32 queue_mask;
} Wrapper;

/*
 * A process caches what it needs to know of the shared state, and refreshes that
 * when the shared version has moved.  It must have done so once before it enters a policy.
 */
typedef struct WrapperView
{
	pg_atomic_uint32 *shared_version;
	uint32 version;
	const PolicyKind *kind; /* NULL under stock, between two policies, and with named pools */
	bool stock;
	bool pooled;     /* named pools exist */
	bool classifies; /* a running policy wants to know a page's kind */
} WrapperView;

extern Wrapper wrapper;
extern WrapperView wrapper_view;
extern ProcessSlot *my_slot;
extern PolicyCaller my_callers[NUM_INSTANCES];

/* Reserves the shared state, at start-up. */
extern void wrapper_lay_out(Arena *arena, uint32 nframes, int nprocesses, size_t bytes_per_process);

/* Creates the first policy.  No other process exists yet, and the pool is empty. */
extern void wrapper_start(LWLock *lock, void *memory, size_t size, const PolicyConfig *config);

/* Room for the largest policy, with any parameters, as any may be switched to.  Needs no lock. */
extern size_t largest_policy_size(uint32 nframes);

/* Brings this process's wrapper_view up to date.  Needs no lock. */
extern void wrapper_refresh(int process);

/* Makes every process refresh its view before its next event.  A full barrier.  Needs no lock. */
extern void wrapper_invalidate_views(void);

/*
 * Sets the worker's latch, without a lock.  Safe in a critical section.  At worst it wakes the
 * process that took the worker's place.
 */
extern void wrapper_wake_worker(void);

static inline ProcessSlot *
process_slot(int process)
{
	return (ProcessSlot *) (wrapper.process_slots + process * wrapper.process_slot_size);
}

static inline PageId
frame_occupant(Frame frame)
{
	return pg_atomic_read_u64(&wrapper.frames[frame].occupant);
}

static inline Instance *
instance_of(int number)
{
	return &wrapper.shared->instances[number];
}

static inline Instance *
global_instance(void)
{
	return instance_of(GLOBAL_INSTANCE);
}

/*
 * Brackets any use of a policy, the memberships or the light forecast without the lock, so
 * that the worker can wait for the end of it before reusing their memory.  Nothing
 * in between may take the lock or fail.
 */
static inline void
enter_policy(void)
{
	/* Either the worker sees our flag, or we see its NULL. */
	pg_atomic_write_u32(&my_slot->in_policy, 1);
	frequent_fence();
}

static inline void
leave_policy(void)
{
	pg_read_barrier();
	pg_write_barrier();
	pg_atomic_write_u32(&my_slot->in_policy, 0);
}

/*
 * For the next three, the caller holds the lock or has entered the policy, and uses the
 * result no longer than that.  It may be NULL, or not what wrapper_view says.
 */
static inline Policy *
running_policy(const Instance *instance)
{
	return __atomic_load_n(&instance->policy, __ATOMIC_ACQUIRE);
}

static inline Membership *
running_memberships(void)
{
	return __atomic_load_n(&wrapper.shared->memberships, __ATOMIC_ACQUIRE);
}

static inline Light *
running_light(const Instance *instance)
{
	return __atomic_load_n(&instance->light, __ATOMIC_ACQUIRE);
}

/* The caller holds the lock.  Returns the policy if queues and the lock are its way in. */
static inline Policy *
queued_policy(const Instance *instance)
{
	Policy *policy = instance->policy;

	return policy != NULL && policy->kind->locking != POLICY_LOCK_FREE ? policy : NULL;
}

#endif /* BPREPLACE_STATE_H */
