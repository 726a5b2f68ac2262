/*
 * lfu.c
 *	  LFU (as in Effelsberg and Haerder, 1984), and LFU with Dynamic Aging (Arlitt,
 *	  Cherkasova, Dilley, Friedrich and Jin, 2000).
 *
 * The victim has the lowest key, and among equals it is the earliest admitted.
 * LFU's key is the count of uses.  LFUDA's adds the pool's age at the last use,
 * and that age is the highest key evicted so far.
 *
 * A hit leaves the heap alone.  Keys only grow, so a frame's place in the heap is
 * never too far down, and is put right when the frame reaches the top.
 */
#include "c.h"

#include "policy/frame_heap.h"
#include "policy/registry.h"
#include "policy/set_policy.h"

/* Each costs a walk down the heap, hence fewer than a hand's steps. */
#define MAX_CORRECTIONS (POLICY_MAX_STEPS / 16)

typedef struct LfuFrame
{
	uint64 uses; /* hits change these two without the lock */
	uint64 age_at_use;
	uint64 heap_key;
	uint64 arrival;
} LfuFrame;

typedef struct Lfu
{
	SetPolicy set; /* its frames are the heap */
	LfuFrame *frames;
	uint64 age;                       /* stays zero in LFU */
	char padding[PG_CACHE_LINE_SIZE]; /* hits read the fields above */
	uint64 arrivals;
} Lfu;

static inline uint64
key_of(const Lfu *lfu, Frame frame)
{
	return relaxed_load(&lfu->frames[frame].uses) + relaxed_load(&lfu->frames[frame].age_at_use);
}

static bool
ranks_lower(const Policy *policy, Frame a, Frame b)
{
	const LfuFrame *frames = ((const Lfu *) policy)->frames;

	if (frames[a].heap_key != frames[b].heap_key)
		return frames[a].heap_key < frames[b].heap_key;
	return frames[a].arrival < frames[b].arrival;
}

static void
lfu_setup(Policy *policy, Arena *arena)
{
	set_policy_setup(policy, arena);
	((Lfu *) policy)->frames = arena_array(arena, LfuFrame, policy->nframes);
}

static inline void
set_uses(Lfu *lfu, Frame frame, uint64 uses)
{
	relaxed_store(&lfu->frames[frame].uses, uses);
	relaxed_store(&lfu->frames[frame].age_at_use, relaxed_load(&lfu->age));
}

static void
add_to_heap(Lfu *lfu, Frame frame, uint64 uses)
{
	set_uses(lfu, frame, uses);
	lfu->frames[frame].heap_key = key_of(lfu, frame);
	lfu->frames[frame].arrival = lfu->arrivals++;
	frame_heap_add(&lfu->set.frames, frame, ranks_lower, &lfu->set.base);
}

static void
lfu_admit(Policy *policy, Frame frame, const Admission *admission)
{
	add_to_heap((Lfu *) policy, frame, admission->warm ? 2 : 1);
}

/* A race can lose uses, which only moves an eviction. */
static void
lfu_hit(Policy *policy, Frame frame)
{
	Lfu *lfu = (Lfu *) policy;

	set_uses(lfu, frame, relaxed_load(&lfu->frames[frame].uses) + 1);
}

/* Out of steps, it settles for the lowest of the frames that it has corrected. */
static Frame
lfu_choose(Policy *policy)
{
	Lfu *lfu = (Lfu *) policy;
	Frame lowest = NO_FRAME;

	for (int step = 0; step < MAX_CORRECTIONS; step++)
	{
		Frame top = frame_heap_top(&lfu->set.frames);
		uint64 key = key_of(lfu, top);

		if (key == lfu->frames[top].heap_key)
			return top;
		lfu->frames[top].heap_key = key;
		frame_heap_update(&lfu->set.frames, top, ranks_lower, policy);
		if (lowest == NO_FRAME || ranks_lower(policy, top, lowest))
			lowest = top;
	}
	return lowest;
}

static void
lfu_unlist(Policy *policy, Frame frame)
{
	frame_heap_remove(&((Lfu *) policy)->set.frames, frame, ranks_lower, policy);
}

/* A refusal counts as one use, or as many as put the frame behind the next victim. */
static void
lfu_relist(Policy *policy, Frame frame)
{
	Lfu *lfu = (Lfu *) policy;
	uint64 key = lfu->age + relaxed_load(&lfu->frames[frame].uses) + 1;
	uint64 next_key = lfu->set.frames.count > 0 ? key_of(lfu, lfu_choose(policy)) : 0;

	add_to_heap(lfu, frame, Max(key, next_key) - lfu->age);
}

static void
lfuda_remember(Policy *policy, Frame frame, PageId page)
{
	Lfu *lfu = (Lfu *) policy;
	uint64 key = key_of(lfu, frame);

	if (key > lfu->age)
		relaxed_store(&lfu->age, key);
}

static void
lfu_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	const Lfu *lfu = (const Lfu *) policy;
	double score = (double) (int64) (key_of(lfu, frame) - lfu->age);

	*place = (PolicyPlace){"main", .hot = score > 1, .has_score = true, .score = score};
}

static const char *
lfu_check(const Policy *policy, Frame first, Frame end)
{
	const FrameSet *heap = &((const Lfu *) policy)->set.frames;

	for (Frame frame = first; frame < end; frame++)
		if (frame_set_contains(heap, frame) &&
			!frame_heap_in_order(heap, frame, ranks_lower, policy))
			return "the heap of counts is out of order";
	return set_policy_check(policy, first, end);
}

#define ANY_LFU \
	.locking = POLICY_LOCK_FREE_HITS, .struct_size = sizeof(Lfu), .setup = lfu_setup, \
	.admit = lfu_admit, .hit = lfu_hit, .choose = lfu_choose, .unlist = lfu_unlist, \
	.relist = lfu_relist, .describe = lfu_describe, .check = lfu_check

const PolicyKind policy_lfu = {
	.name = "lfu",
	.description = "Evicts the least frequently used page (for study only)",
	ANY_LFU,
};

const PolicyKind policy_lfuda = {
	.name = "lfuda",
	.description = "Evicts the least frequently used page, and lets old favourites age out",
	.remember = lfuda_remember,
	ANY_LFU,
};
