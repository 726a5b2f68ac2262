/*
 * opt.c
 *	  Belady (1966): evict the page whose next use lies furthest ahead.
 *
 * It admits every page, as a buffer pool must.  A page that is dropped or
 * created anew before it is read again has no next use.
 */
#include "postgres_fe.h"

#include "common/logging.h"

#include "opt.h"
#include "policy/frame_heap.h"

typedef struct Opt
{
	Policy base;
	FrameSet heap;
	uint64 *next_use;
} Opt;

typedef struct NextUse
{
	PageId page;
	uint64 position : 56;
	uint64 status : 8;
} NextUse;

#define SH_PREFIX next_uses
#define SH_ELEMENT_TYPE NextUse
#define SH_KEY_TYPE PageId
#define SH_KEY page
#define SH_HASH_KEY(table, key) ((uint32) page_hash(key))
#define SH_EQUAL(table, a, b) ((a) == (b))
#define SH_SCOPE static inline
#define SH_RAW_ALLOCATOR pg_malloc0
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

static void
note_use(next_uses_hash *uses, Event *event, uint64 position)
{
	bool found;
	NextUse *use = next_uses_insert(uses, event->page, &found);

	if (!found)
		use->position = NEVER_USED;
	event->next_use = use->position;
	if (event->type == EVENT_READ)
		use->position = position;
	else if (event->type == EVENT_CREATE || event->type == EVENT_DROP)
		use->position = NEVER_USED;
}

/* Goes through the spool backwards.  'block' is scratch space for 'room' events. */
void
opt_find_next_uses(Spool *spool, Event *block, size_t room)
{
	next_uses_hash *uses = next_uses_create(1024, NULL);

	for (uint64 position = spool->length; position > 0;)
	{
		size_t count = Min(room, position);

		position -= count;
		spool_read(spool, position, block, count);
		for (size_t i = count; i-- > 0;)
			note_use(uses, &block[i], position + i);
		spool_write(spool, position, block, count);
	}
	next_uses_destroy(uses);
}

static bool
used_later(const Policy *policy, Frame a, Frame b)
{
	return ((const Opt *) policy)->next_use[a] > ((const Opt *) policy)->next_use[b];
}

/* Follows each admission and each hit. */
void
opt_foresee(Policy *policy, Frame frame, uint64 next_use)
{
	((Opt *) policy)->next_use[frame] = next_use;
	frame_heap_update(&((Opt *) policy)->heap, frame, used_later, policy);
}

static void
opt_setup(Policy *policy, Arena *arena)
{
	frame_set_setup(&((Opt *) policy)->heap, arena, policy->nframes);
	((Opt *) policy)->next_use = arena_array(arena, uint64, policy->nframes);
}

static void
opt_admit(Policy *policy, Frame frame, const Admission *admission)
{
	((Opt *) policy)->next_use[frame] = 0;
	frame_set_add(&((Opt *) policy)->heap, frame);
}

static Frame
opt_choose(Policy *policy)
{
	return frame_heap_top(&((Opt *) policy)->heap);
}

static void
opt_unlist(Policy *policy, Frame frame)
{
	frame_heap_remove(&((Opt *) policy)->heap, frame, used_later, policy);
}

/* Only what a replay calls: it refuses no victim and asks for no description. */
const PolicyKind policy_opt = {
	.name = "opt",
	.description = "Belady's optimum, which knows the future",
	.locking = POLICY_LOCKED,
	.struct_size = sizeof(Opt),
	.setup = opt_setup,
	.admit = opt_admit,
	.hit = policy_ignore_hit,
	.choose = opt_choose,
	.unlist = opt_unlist,
};
