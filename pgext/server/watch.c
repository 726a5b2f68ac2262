/*
 * watch.c
 *	  Reads events from usage counts, and writes the policy's choices into them.
 *
 * A descriptor is read without its spinlock, and its count is set by one compare-and-swap that
 * is never tried again.  Losing a race costs a wrong guess, which the next visit corrects.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "compat/buffer_state.h"
#include "policy/read_sequence.h"
#include "server/recording.h"
#include "server/watch.h"
#include "wrapper/donors.h"
#include "wrapper/events.h"

/*
 * The counts that we leave.  Each is the number of passes of the hand that the page survives
 * without us.  A ring reuses a frame only up to a count of 1, and a hit shows only below 5.
 */
#define COUNT_OF_VICTIM 0
#define COUNT_OF_UNPROVEN 1
#define LEAST_COUNT_OF_REUSED 2
#define COUNT_OF_REUSED 3
#define COUNT_ABOVE_MINIMUM 4
#define COUNT_WITHIN_MINIMUM BM_MAX_USAGE_COUNT

/*
 * The sweep ends only at a 0, so raising counts could keep it going for ever.  Each raise is
 * therefore paid from a credit that only admissions earn.  A sweep that finds nothing earns none.
 */
#define RAISES_PER_ADMISSION 32
#define MAX_CREDIT ((int64) BM_MAX_USAGE_COUNT * NBuffers)

/* The hand is read again after so many visits. */
#define FRAMES_PER_SLICE 1024

/* What lies elsewhere in memory is fetched so many visits, or victims, ahead. */
#define VISITS_AHEAD 24
#define VICTIMS_AHEAD 32

/* A policy whose candidates are all in use is not asked for ever. */
#define OFFERS_PER_VICTIM 4

typedef enum Standing
{
	UNSEEN, /* by this worker */
	EMPTY,
	UNPROVEN, /* not used since it came, so it may be a ring's */
	REUSED,
	VICTIM
} Standing;

/* What the last visit left. */
typedef struct Note
{
	uint32 passes; /* of the hand over this frame, by the end of the visit */
	uint8 count;
	uint8 standing;
	PoolId pool; /* of a victim */
	bool dirty;
} Note;

/* A descriptor that has a page, and how often the hand has surely passed it since the last visit.
 */
typedef struct Sighting
{
	Frame frame;
	BufferState state;
	BufferTag tag;
	PageId page;
	int passes;
} Sighting;

typedef struct Hand
{
	uint32 passes;
	Frame next;
} Hand;

WatchTotals watch_totals;

static Note *notes;
static uint32 victims_by_pool[MAX_POOLS];
static uint32 victims_and_empties;
static int64 credit;

void
watch_start(void)
{
	notes = MemoryContextAllocExtended(TopMemoryContext, sizeof(Note) * NBuffers,
									   MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO);
	credit = MAX_CREDIT;
}

/* With NULL, the count of allocations is left to the background writer. */
static Hand
find_hand(void)
{
	Hand hand;

	hand.next = StrategySyncStart(&hand.passes, NULL);
	return hand;
}

uint64
read_hand(void)
{
	Hand hand = find_hand();

	return (uint64) hand.passes * NBuffers + hand.next;
}

static inline uint32
passes_over(Frame frame, Hand hand)
{
	return hand.passes + (frame < hand.next);
}

static void
set_standing(Note *note, Standing standing)
{
	victims_by_pool[note->pool] += (standing == VICTIM) - (note->standing == VICTIM);
	victims_and_empties += (standing == VICTIM || standing == EMPTY) -
						   (note->standing == VICTIM || note->standing == EMPTY);
	note->standing = standing;
}

/* Returns whether the page was one that a ring could have had, and the sweep could not. */
static bool
report_removal(Frame frame, PageId page, int passes)
{
	const Note *note = &notes[frame];
	bool swept = note->count == 0 || note->count < passes;

	watch_totals.evictions += swept;
	watch_totals.chosen_evictions += note->standing == VICTIM;
	count(COUNT_EVICTIONS);
	if (swept && note->dirty)
	{
		count(COUNT_DIRTY_EVICTIONS);
		pools_count_dirty_eviction(frame);
	}
	wrapper_removed(frame, page, swept ? REMOVAL_EVICTED : REMOVAL_DROPPED);
	return !swept && note->standing == UNPROVEN;
}

/* Frames are visited in the order in which core hands them out, so a sequence of reads shows. */
static void
report_admission(const Sighting *seen, bool by_ring)
{
	static ReadSequence sequence;
	Admission admission = {.page = seen->page, .ring = by_ring};

	/* Most dirty pages of a ring are a bulk load's, which ages the cache as inserts do. */
	if (by_ring)
		admission.created = state_has(seen->state, BM_DIRTY);
	else
		admission.order = order_of_read(&sequence, seen->page, NBuffers);
	if (unlikely(recording) && !by_ring)
		record_event(TRACE_MISS, (int) seen->frame, &seen->tag, 0);
	count(COUNT_NEW_PAGES);
	wrapper_admitted(seen->frame, file_of_relation(BufTagGetRelFileLocator(&seen->tag)),
					 &admission);
	credit = Min(credit + RAISES_PER_ADMISSION, MAX_CREDIT);
}

/* The page is not pinned, so its kind may be that of its successor. */
static void
report_hits(const Sighting *seen, int hits)
{
	PageKind kind =
		wrapper_view.classifies ? kind_of_pinned_page((int) seen->frame, &seen->tag) : PAGE_HEAP;

	if (unlikely(recording))
		record_event(TRACE_HIT, (int) seen->frame, &seen->tag, 0);
	for (int i = 0; i < hits && !wrapper_view.stock; i++)
		wrapper_hit(seen->frame, seen->page, kind);
}

static void
report_modification(const Sighting *seen)
{
	if (unlikely(recording))
		record_event(TRACE_DIRTY, (int) seen->frame, &seen->tag, 0);
	wrapper_dirtied(seen->frame, seen->page);
}

/*
 * The hits that the count proves.  A page that has outlived a pass at 0 was hit too.  But the hand
 * does not lower a pinned page, which may be a ring's, or a victim on its way out.
 */
static int
hits_since(const Note *note, const Sighting *seen)
{
	int usage = state_usage_count(seen->state);

	if (usage <= note->count && usage <= COUNT_OF_UNPROVEN && state_pin_count(seen->state) > 0)
		return 0;
	return Max(0, Min(usage - (note->count - seen->passes), BM_MAX_USAGE_COUNT));
}

/* The frames that a named pool would have above its minimum once its victims have gone. */
static int64
surplus_of(PoolId pool)
{
	return (int64) pool_buffers(pool) - victims_by_pool[pool] - pool_state->shares[pool].min;
}

static bool
has_minimum(PoolId pool)
{
	return pool != DEFAULT_POOL && pool_state->shares[pool].min > 0;
}

static bool
is_still_victim(Frame frame, PoolId pool)
{
	return wrapper_is_offered(frame) && !(has_minimum(pool) && surplus_of(pool) < 0);
}

static void
set_count(const Sighting *seen, int wanted)
{
	Note *note = &notes[seen->frame];
	int raise = Max(wanted - note->count, 0);

	if (wanted != note->count && raise <= credit &&
		try_set_usage_count((int) seen->frame, seen->state, wanted))
	{
		credit -= raise;
		note->count = (uint8) wanted;
	}
}

static void
protect(const Sighting *seen, VisitPurpose purpose)
{
	Note *note = &notes[seen->frame];
	PoolId pool = wrapper_view.pooled ? pool_of_frame(seen->frame) : DEFAULT_POOL;

	if (has_minimum(pool) && surplus_of(pool) <= 0)
	{
		/* As with the hooks, a ring gives up a frame that a minimum needs. */
		set_standing(note, REUSED);
		set_count(seen, COUNT_WITHIN_MINIMUM);
	}
	else if (purpose == VISIT_TO_LOOK)
		return;
	else if (note->standing == UNPROVEN)
		set_count(seen, COUNT_OF_UNPROVEN);
	else if (has_minimum(pool))
		set_count(seen, COUNT_ABOVE_MINIMUM);
	else if (note->count < LEAST_COUNT_OF_REUSED || note->count > COUNT_OF_REUSED)
		set_count(seen, COUNT_OF_REUSED);
}

/* Reports what has happened in the frame.  Returns the hits on its present page. */
static int
catch_up(Sighting *seen)
{
	Note *note = &notes[seen->frame];
	PageId known = frame_occupant(seen->frame);
	bool dirty = state_has(seen->state, BM_DIRTY);
	int hits;

	if (known != seen->page)
	{
		report_admission(seen,
						 known != NO_PAGE && report_removal(seen->frame, known, seen->passes));
		watch_totals.changes++;
		set_standing(note, UNPROVEN);
		*note = (Note){.count = COUNT_OF_UNPROVEN, .standing = UNPROVEN};
		seen->passes = 0;
	}
	else if (note->standing == UNSEEN)
	{
		/* An earlier worker may have left it set aside. */
		wrapper_withdraw_victim(seen->frame);
		note->count = (uint8) state_usage_count(seen->state);
		set_standing(note, note->count > COUNT_OF_UNPROVEN ? REUSED : UNPROVEN);
		seen->passes = 0;
	}

	hits = hits_since(note, seen);
	if (hits > 0)
	{
		if (note->standing == VICTIM)
			wrapper_withdraw_victim(seen->frame);
		set_standing(note, REUSED);
		report_hits(seen, hits);
	}

	/* A page that stays dirty does not show whether it was modified again. */
	if (dirty && (!note->dirty || hits > 0))
		report_modification(seen);
	note->dirty = dirty;
	note->count = (uint8) state_usage_count(seen->state);
	return hits;
}

/* Returns false if the frame is empty, or between two pages.  An empty one is reported. */
static inline bool
sight(Frame frame, Hand hand, Sighting *seen)
{
	Note *note = &notes[frame];
	int32 passes = (int32) (passes_over(frame, hand) - note->passes);

	watch_totals.visits++;
	seen->frame = frame;
	seen->passes = Max(0, Min(passes, BM_MAX_USAGE_COUNT + 1));
	seen->tag = GetBufferDescriptor(frame)->tag;
	pg_read_barrier();
	seen->state = read_buffer_state((int) frame);

	if (state_has(seen->state, BM_TAG_VALID))
	{
		seen->page = page_of_tag(&seen->tag);
		return seen->tag.blockNum != InvalidBlockNumber;
	}
	if (note->standing != EMPTY && state_pin_count(seen->state) == 0)
	{
		if (frame_occupant(frame) != NO_PAGE)
		{
			pools_count_drop();
			wrapper_removed(frame, frame_occupant(frame), REMOVAL_DROPPED);
			watch_totals.changes++;
		}
		set_standing(note, EMPTY);
	}
	return false;
}

static inline void
visit(Frame frame, Hand hand, VisitPurpose purpose)
{
	Note *note = &notes[frame];
	Sighting seen;

	if (!sight(frame, hand, &seen))
		return;
	(void) catch_up(&seen);
	if (note->standing == VICTIM && !is_still_victim(frame, note->pool))
	{
		wrapper_withdraw_victim(frame);
		set_standing(note, UNPROVEN);
		purpose = VISIT_TO_STEER;
	}
	if (note->standing != VICTIM && !wrapper_view.stock)
		protect(&seen, purpose);
}

/* A victim that the hand has passed has most likely made way for another page. */
static inline void
prepare_visit(Frame frame)
{
	prefetch_for_write(GetBufferDescriptor(frame));
	if (frame >= VISITS_AHEAD / 2 && notes[frame - VISITS_AHEAD / 2].standing == VICTIM)
	{
		frame -= VISITS_AHEAD / 2;
		wrapper_expect_change(frame, page_of_tag(&GetBufferDescriptor(frame)->tag));
	}
}

/*
 * A pass during a visit may have come before our write or after it.  It is counted towards neither
 * interval, which may hide a hit but never invents one.
 */
void
visit_frames(Frame first, uint32 count, VisitPurpose purpose)
{
	Hand hand = find_hand();

	while (count > 0)
	{
		Frame end = first + Min(Min(count, FRAMES_PER_SLICE), NBuffers - first);

		for (Frame frame = first; frame < end; frame++)
		{
			if (purpose == VISIT_TO_STEER && frame + VISITS_AHEAD < (Frame) NBuffers)
				prepare_visit(frame + VISITS_AHEAD);
			visit(frame, hand, purpose);
		}
		hand = find_hand();
		for (Frame frame = first; frame < end; frame++)
			notes[frame].passes = passes_over(frame, hand);
		count -= end - first;
		first = end % NBuffers;
	}
}

/* Makes the policy's candidate a victim, unless it has been used since its last visit. */
static void
condemn(Frame frame, Hand hand)
{
	Note *note = &notes[frame];
	PageId candidate = frame_occupant(frame);
	Sighting seen;

	if (sight(frame, hand, &seen) && catch_up(&seen) == 0 && seen.page == candidate &&
		state_pin_count(seen.state) == 0)
	{
		set_count(&seen, COUNT_OF_VICTIM);
		if (note->count == COUNT_OF_VICTIM)
		{
			set_standing(note, UNPROVEN);
			note->pool = pool_of_frame(frame);
			set_standing(note, VICTIM);
			return;
		}
	}
	wrapper_withdraw_victim(frame);
}

/* Returns how many frames the policies have offered. */
static int
condemn_some(int wanted)
{
	Frame offered[VICTIMS_AHEAD];
	Hand hand = find_hand();
	int count = 0;

	for (; count < wanted; count++)
	{
		Frame frame = offered[count] = wrapper_offer_victim(victims_by_pool);

		if (frame >= (Frame) NBuffers)
			break;
		prefetch_for_write(GetBufferDescriptor(frame));
		prefetch_for_write(&notes[frame]);
		prefetch_for_read(&wrapper.frames[frame]);

		/* The choice of the next pool goes by the victims so far. */
		if (wrapper_view.pooled)
			condemn(frame, hand);
	}
	for (int i = 0; i < count && !wrapper_view.pooled; i++)
		condemn(offered[i], hand);

	hand = find_hand();
	for (int i = 0; i < count; i++)
		notes[offered[i]].passes = passes_over(offered[i], hand);
	return count;
}

void
stock_victims(uint32 wanted)
{
	int64 offers_left = ((int64) wanted - victims_and_empties) * OFFERS_PER_VICTIM;

	while (offers_left > 0 && victims_and_empties < wanted)
	{
		int batch = (int) Min(wanted - victims_and_empties, VICTIMS_AHEAD);

		if (condemn_some(batch) < batch)
			break;
		offers_left -= batch;
	}
}
