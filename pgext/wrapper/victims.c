/*
 * victims.c
 *	  The miss path.  Candidates are proposed in batches, into a queue that any
 *	  process takes from without the lock.
 *
 * The background writer lengthens that queue and cleans what is in it, so it writes
 * exactly the pages that go next.  A page that is used while it waits is spared.
 */
#include "postgres.h"

#include "settings.h"
#include "wrapper/internal.h"

/* Small pools get short batches, as proposing early blurs the policy's choice. */
#define FRAMES_PER_STOCKED_VICTIM 128

/* How many candidates the background writer proposes in one hold of the lock. */
#define LOOKAHEAD_BATCH 32

/* How often a miss may find the queue empty before it gives up. */
#define MAX_RESTOCKS 8

/* How many spared candidates it skips before it does. */
#define MAX_SKIPS 1024

/*
 * The background writer stops at a queue in which fewer than one in this many is still
 * a victim.  A workload that uses its candidates would otherwise fill the queue up.
 */
#define ENTRIES_PER_VICTIM 4

/* When every page has been used, each proposal takes POLICY_MAX_STEPS.  Then stop early. */
#define MAX_PROPOSING_NANOSECONDS 100000
#define PROPOSALS_PER_CLOCK_READ 8

static bool took_victims;
static uint64 cleaning_position;
static uint64 entries_walked;

static uint32
stock_level(void)
{
	return Max(1, Min((uint32) settings.batch_size, wrapper.nframes / FRAMES_PER_STOCKED_VICTIM));
}

static uint32
queued_victims(void)
{
	uint64 head = pg_atomic_read_u64(&wrapper.victims->head);

	pg_read_barrier();
	return (uint32) (pg_atomic_read_u64(&wrapper.victims->tail) - head);
}

/*
 * Appends up to 'wanted' candidates and returns how many.  The caller holds the
 * lock, or is the background writer inside a POLICY_LOCK_FREE policy.
 */
static uint32
propose_victims(Policy *policy, uint32 wanted)
{
	uint64 tail = pg_atomic_read_u64(&wrapper.victims->tail);
	uint32 room = wrapper.victim_mask + 1 - queued_victims();
	uint32 added = 0;
	instr_time start = {0};

	for (; added < Min(wanted, room); added++)
	{
		Frame frame;

		if (added == 1)
			INSTR_TIME_SET_CURRENT(start);
		else if (added % PROPOSALS_PER_CLOCK_READ == 1 &&
				 nanoseconds_since(start) > MAX_PROPOSING_NANOSECONDS)
			break;

		frame = policy_propose(policy, &my_caller);
		if (frame == NO_FRAME)
			break;
		relaxed_store(&wrapper.victim_frames[(tail + added) & wrapper.victim_mask], frame);
	}
	pg_write_barrier();
	pg_atomic_write_u64(&wrapper.victims->tail, tail + added);
	return added;
}

/* The caller holds the lock.  Only processes that evict restock, so hits never do. */
uint32
restock_victims(Policy *policy)
{
	uint32 queued;

	if (!took_victims)
		return 0;
	took_victims = false;
	queued = queued_victims();
	return queued < stock_level() ? propose_victims(policy, stock_level() - queued) : 0;
}

static Frame
take_victim(void)
{
	uint64 head = pg_atomic_read_u64(&wrapper.victims->head);

	for (;;)
	{
		Frame frame;

		if (head >= pg_atomic_read_u64(&wrapper.victims->tail))
			return NO_FRAME;
		pg_read_barrier();
		frame = relaxed_load(&wrapper.victim_frames[head & wrapper.victim_mask]);

		/* If the entry was overwritten, the head has moved and this fails. */
		if (pg_atomic_compare_exchange_u64(&wrapper.victims->head, &head, head + 1))
			return frame;
	}
}

static bool
is_still_victim(const Policy *policy, Frame frame)
{
	return policy_is_offered(policy, frame) && policy_page(policy, frame) == frame_occupant(frame);
}

/* Such a policy sets nothing aside, so there is no outcome to report later. */
static Frame
next_lock_free_victim(Policy *policy)
{
	Frame frame = take_victim();

	for (int skips = 0; frame != NO_FRAME && !is_still_victim(policy, frame); skips++)
		frame = skips < MAX_SKIPS ? take_victim() : NO_FRAME;

	if (frame == NO_FRAME)
		frame = policy_propose(policy, &my_caller);
	if (frame != NO_FRAME)
		policy_refuse(policy, frame);
	return frame;
}

static Frame
next_queued_victim(void)
{
	for (int restocks = 0, skips = 0; restocks < MAX_RESTOCKS && skips < MAX_SKIPS;)
	{
		Policy *policy;
		Frame frame;
		bool usable;

		/* Not after taking one: its event would be applied before core has tried it. */
		if (queued_victims() <= stock_level() / 4)
		{
			took_victims = true;
			flush_queue(queued_victims() == 0);
		}
		flush_if_due();

		policy = enter_policy();
		if (policy != NULL && policy->kind != wrapper_view.kind)
			policy = NULL;
		frame = policy != NULL ? take_victim() : NO_FRAME;
		usable = frame != NO_FRAME && is_still_victim(policy, frame);
		leave_policy();

		if (policy == NULL)
			break;
		if (frame == NO_FRAME)
		{
			restocks++;
			continue;
		}

		/* Whatever becomes of us or the frame, this returns it unless it was evicted. */
		append_event((Event){.frame = frame, .type = EVENT_TAKEN});
		took_victims = true;
		if (usable)
			return frame;
		skips++;
	}
	return NO_FRAME;
}

Frame
wrapper_next_victim(void)
{
	Policy *policy;
	Frame frame = NO_FRAME;

	if (wrapper_view.kind == NULL)
		return NO_FRAME;
	if (wrapper_view.kind->locking != POLICY_LOCK_FREE)
		return next_queued_victim();

	policy = enter_policy();
	if (policy != NULL && policy->kind == wrapper_view.kind)
		frame = next_lock_free_victim(policy);
	leave_policy();
	return frame;
}

static void
look_further_ahead(void)
{
	Policy *policy = enter_policy();
	bool needs_lock = policy != NULL && policy->kind->locking != POLICY_LOCK_FREE;

	if (policy != NULL && !needs_lock)
		propose_victims(policy, LOOKAHEAD_BATCH);
	leave_policy();

	if (needs_lock && queued_victims() <= wrapper.victim_mask)
	{
		lock_policy(true);
		policy = queued_policy();
		unlock_policy(policy != NULL ? propose_victims(policy, LOOKAHEAD_BATCH) : 0);
	}
}

/* For the background writer alone.  Walks the queue, from its head if 'position' is 0. */
Frame
wrapper_upcoming_victim(uint32 position)
{
	if (position == 0)
		cleaning_position = entries_walked = 0;

	while (entries_walked++ < (uint64) ENTRIES_PER_VICTIM * (position + LOOKAHEAD_BATCH))
	{
		Policy *policy;
		Frame frame;
		bool usable;

		cleaning_position = Max(cleaning_position, pg_atomic_read_u64(&wrapper.victims->head));
		if (cleaning_position >= pg_atomic_read_u64(&wrapper.victims->tail))
			look_further_ahead();
		if (cleaning_position >= pg_atomic_read_u64(&wrapper.victims->tail))
			return NO_FRAME;

		pg_read_barrier();
		frame = relaxed_load(&wrapper.victim_frames[cleaning_position++ & wrapper.victim_mask]);
		policy = enter_policy();
		usable = policy != NULL && is_still_victim(policy, frame);
		leave_policy();
		if (usable)
			return frame;
	}
	return NO_FRAME;
}
