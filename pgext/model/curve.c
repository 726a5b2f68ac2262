/*
 * curve.c
 *	  Keeps the bands.
 *
 * All that changes belongs to the process that has set 'busy', with acquire and release.  Others
 * read 'turn', 'found', the entries' bands and the chains of ghosts relaxed, and check again once
 * they have the flag.  An event that is left out misplaces one page.
 */
#include "c.h"

#include "model/curve.h"

/* The bands of cached pages come first.  The last of those has what no smaller pool would hold. */
#define CACHED_BANDS (CURVE_SMALLER_SIZES + 1)
#define BANDS (CURVE_SIZES + 1)
#define NO_BAND BANDS

#define MIN_FOLLOWED 32
#define MAX_FOLLOWED 1024
#define MIN_WEIGHT 16

#define RATED_PER_VICTIM 12

/* Counts of use are halved whenever so many times as many pages as are followed have moved. */
#define MAX_USES 15
#define MOVES_PER_FADE 4

/* A chain that changes under a reader may seem longer than any is. */
#define MAX_CHAIN 16

const double curve_factors[CURVE_SIZES] = {0.125, 0.25, 0.5, 1.5, 2, 3, 4, 5};

/* An entry's number.  The frames' come first, and then those of ghosts, which are evicted pages. */
typedef uint16 Number;

#define NO_GHOST 0

typedef struct Entry
{
	uint32 tag;   /* of a ghost */
	Number next;  /* of a ghost: in its chain, or among the unused */
	Number place; /* in its band */
	uint8 band;
	uint8 uses;
} Entry;

typedef struct Band
{
	Number *members;
	uint32 count;
	uint32 room;
} Band;

struct Curve
{
	const Policy *policy;
	uint32 weight; /* one frame in so many is followed */
	uint32 nframes;
	uint32 nghosts;
	Entry *entries;
	uint64 *ghost_states;
	Number *chains;
	uint32 nchains;
	uint32 turn; /* chooses the frames whose next eviction is followed */
	char padding[PG_CACHE_LINE_SIZE];

	bool busy;
	Number unused;
	uint32 moves;
	pg_prng_state random;
	Band bands[BANDS];
	uint64 found[BANDS];
};

static double
size_at_end_of(int band)
{
	return band < 0                      ? 0
		   : band == CURVE_SMALLER_SIZES ? 1
										 : curve_factors[band - (band > CURVE_SMALLER_SIZES)];
}

static void
lay_out(Curve *curve, Arena *arena)
{
	double followed = (double) policy_capacity(curve->policy) / curve->weight;

	curve->nframes = (curve->policy->nframes + curve->weight - 1) / curve->weight;
	curve->nghosts = 1;
	for (int i = 0; i < BANDS; i++)
	{
		Band *band = &curve->bands[i];

		band->room = i == CACHED_BANDS - 1 ? curve->nframes
										   : (uint32) (size_at_end_of(i) * followed) -
												 (uint32) (size_at_end_of(i - 1) * followed);
		band->members = arena_array(arena, Number, band->room + 1);
		curve->nghosts += i >= CACHED_BANDS ? band->room : 0;
	}
	curve->nchains = curve->nghosts;
	curve->entries = arena_array(arena, Entry, curve->nframes + curve->nghosts);
	curve->ghost_states = arena_array(arena, uint64, curve->nghosts);
	curve->chains = arena_array(arena, Number, curve->nchains);
}

static bool
fits(Curve curve, size_t used, size_t limit)
{
	Arena measure = {.used = used};

	arena_take(&measure, sizeof(Curve));
	lay_out(&curve, &measure);
	return measure.used <= limit && policy_capacity(curve.policy) / curve.weight <= MAX_FOLLOWED &&
		   curve.nframes + curve.nghosts <= PG_UINT16_MAX;
}

Curve *
curve_create(const Policy *policy, Arena *arena, size_t limit, uint32 *frame_mask)
{
	Curve plan = {.policy = policy, .weight = MIN_WEIGHT};
	Curve *curve;

	while (policy_capacity(policy) / plan.weight >= MIN_FOLLOWED && !fits(plan, arena->used, limit))
		plan.weight *= 2;
	if (policy_capacity(policy) / plan.weight < MIN_FOLLOWED)
		return NULL;

	curve = arena_take(arena, sizeof(Curve));
	*curve = plan;
	lay_out(curve, arena);
	pg_prng_seed(&curve->random, 1);
	for (uint32 number = 0; number < curve->nframes + curve->nghosts; number++)
	{
		curve->entries[number] = (Entry){.band = NO_BAND, .next = curve->unused};
		if (number >= curve->nframes)
			curve->unused = (Number) number;
	}
	*frame_mask = curve->weight - 1;
	return curve;
}

static bool
begin_work(Curve *curve)
{
	return !__atomic_exchange_n(&curve->busy, true, __ATOMIC_ACQUIRE);
}

static void
end_work(Curve *curve)
{
	__atomic_store_n(&curve->busy, false, __ATOMIC_RELEASE);
}

/* While a pool does not miss, its policy's time stands still, and only uses tell pages apart. */
static uint64
worth_of(const Curve *curve, Number number)
{
	const Policy *policy = curve->policy;
	uint64 state = number < curve->nframes ? policy->kind->state(policy, number * curve->weight)
										   : curve->ghost_states[number - curve->nframes];

	return (uint64) policy->kind->worth(policy, state) << 8 |
		   relaxed_load(&curve->entries[number].uses);
}

static Number
least_valuable(Curve *curve, const Band *band)
{
	uint64 least = PG_UINT64_MAX;
	Number victim = band->members[0];

	for (int i = 0; i < RATED_PER_VICTIM; i++)
	{
		Number number = band->members[scale_to(pg_prng_uint32(&curve->random), band->count)];
		uint64 worth = worth_of(curve, number);

		victim = worth < least ? number : victim;
		least = Min(least, worth);
	}
	return victim;
}

static void
leave_band(Curve *curve, Number number)
{
	Entry *entry = &curve->entries[number];
	Band *band;

	if (entry->band == NO_BAND)
		return;
	band = &curve->bands[entry->band];
	band->members[entry->place] = band->members[--band->count];
	curve->entries[band->members[entry->place]].place = entry->place;
	relaxed_store(&entry->band, NO_BAND);
}

static uint32
tag_of(PageId page)
{
	return (uint32) (page_hash(page) >> 16);
}

static Number *
chain_of(const Curve *curve, uint32 tag)
{
	return &curve->chains[scale_to(tag, curve->nchains)];
}

static Number
find_ghost(const Curve *curve, uint32 tag)
{
	Number number = relaxed_load(chain_of(curve, tag));

	for (int i = 0; i < MAX_CHAIN && number != NO_GHOST; i++)
	{
		if (relaxed_load(&curve->entries[number].tag) == tag)
			return number;
		number = relaxed_load(&curve->entries[number].next);
	}
	return NO_GHOST;
}

static void
forget_ghost(Curve *curve, Number number)
{
	Entry *ghost = &curve->entries[number];
	Number *link = chain_of(curve, ghost->tag);

	while (*link != number)
		link = &curve->entries[*link].next;
	relaxed_store(link, ghost->next);
	leave_band(curve, number);
	relaxed_store(&ghost->next, curve->unused);
	curve->unused = number;
}

/* The last band of cached pages has room for all, so none of those is passed on to the ghosts. */
static void
join_band(Curve *curve, Number number, int first)
{
	for (int i = first; i < BANDS; i++)
	{
		Band *band = &curve->bands[i];

		leave_band(curve, number);
		curve->entries[number].place = (Number) band->count;
		relaxed_store(&curve->entries[number].band, (uint8) i);
		band->members[band->count++] = number;
		if (band->count <= band->room)
			return;
		number = least_valuable(curve, band);
	}
	forget_ghost(curve, number);
}

static void
promote(Curve *curve, Number number)
{
	join_band(curve, number, 0);
	if (++curve->moves % (MOVES_PER_FADE * curve->nframes) == 0)
		for (Entry *entry = curve->entries; entry < curve->entries + curve->nframes; entry++)
			relaxed_store(&entry->uses, relaxed_load(&entry->uses) / 2);
}

static void
count_find(Curve *curve, int band)
{
	if (band != NO_BAND)
		relaxed_fetch_add(&curve->found[band], 1);
}

void
curve_admit(Curve *curve, Frame frame, const Admission *admission)
{
	uint32 tag = tag_of(admission->page);
	Number ghost = find_ghost(curve, tag);
	bool is_followed = (frame & (curve->weight - 1)) == 0;

	if (ghost != NO_GHOST && !admission->created)
		count_find(curve, relaxed_load(&curve->entries[ghost].band));

	/* A ring's page displaces nothing, at any size. */
	if (admission->ring || (ghost == NO_GHOST && !is_followed) || !begin_work(curve))
		return;
	if ((ghost = find_ghost(curve, tag)) != NO_GHOST)
		forget_ghost(curve, ghost);
	if (is_followed)
	{
		relaxed_store(&curve->entries[frame / curve->weight].uses, 0);
		promote(curve, (Number) (frame / curve->weight));
	}
	end_work(curve);
}

void
curve_hit(Curve *curve, Frame frame)
{
	Entry *entry = &curve->entries[frame / curve->weight];
	uint8 uses = relaxed_load(&entry->uses);

	if (uses < MAX_USES)
		relaxed_store(&entry->uses, uses + 1);
	if (relaxed_load(&entry->band) == 0 || !begin_work(curve))
		return;
	count_find(curve, entry->band);
	promote(curve, (Number) (frame / curve->weight));
	end_work(curve);
}

/* A scan moves no page, so the same part of its table stays. */
void
curve_ring_hit(Curve *curve, Frame frame)
{
	count_find(curve, relaxed_load(&curve->entries[frame / curve->weight].band));
}

static void
add_ghost(Curve *curve, Frame frame)
{
	uint32 tag = tag_of(policy_page(curve->policy, frame));
	Number number = curve->unused;
	Entry *ghost = &curve->entries[number];

	if (find_ghost(curve, tag) != NO_GHOST)
		return;
	curve->unused = ghost->next;
	curve->ghost_states[number - curve->nframes] = curve->policy->kind->state(curve->policy, frame);
	relaxed_store(&ghost->tag, tag);
	relaxed_store(&ghost->next, *chain_of(curve, tag));
	relaxed_store(chain_of(curve, tag), number);
	join_band(curve, number, CACHED_BANDS);
}

/*
 * Frames that hold hot pages evict seldom, so they take turns to have an eviction followed.  But a
 * ring keeps to a few frames, and offers the same pages in each scan.  Those go by their block.
 */
void
curve_remove(Curve *curve, Frame frame, Removal removal)
{
	const Policy *policy = curve->policy;
	uint32 mask = curve->weight - 1;
	bool is_scanned = (relaxed_load(&policy->marks[frame]) & MARK_RING) != 0;
	bool leaves_ghost = is_scanned ? (page_block(policy_page(policy, frame)) & mask) == 0 &&
										 policy_scan_rate(policy, frame) > 0
								   : removal == REMOVAL_EVICTED &&
										 ((frame + relaxed_load(&curve->turn)) & mask) == 0;

	if (((frame & mask) != 0 && !leaves_ghost) || !begin_work(curve))
		return;
	if ((frame & mask) == 0)
		leave_band(curve, (Number) (frame / curve->weight));
	if (leaves_ghost)
	{
		relaxed_store(&curve->turn, pg_prng_uint32(&curve->random));
		add_ghost(curve, frame);
	}
	end_work(curve);
}

void
curve_read(const Curve *curve, int64 *excess)
{
	for (int size = 0; size < CURVE_SIZES; size++)
	{
		bool is_smaller = size < CURVE_SMALLER_SIZES;
		int first = is_smaller ? size + 1 : CACHED_BANDS;
		int end = is_smaller ? CACHED_BANDS : size + 2;

		excess[size] = 0;
		for (int band = first; band < end; band++)
			excess[size] += (int64) relaxed_load(&curve->found[band]) * curve->weight;
		if (!is_smaller)
			excess[size] = -excess[size];
	}
}
