/*
 * swizzle.c
 *	  A set-associative table of frames, one for the whole server.
 *
 * An entry holds a frame's number plus one in its low bits, and as much of its
 * page's hash as fits above them.
 */
#include "postgres.h"

#include <dlfcn.h>

#include "port/pg_bitutils.h"

#include "server/descriptors.h"
#include "server/swizzle.h"

#define WAYS 4

/* With three entries a frame, about one page in a hundred finds its set full. */
#define ENTRIES_PER_FRAME 3

typedef struct SwizzleSet
{
	uint32 entries[WAYS];
} SwizzleSet;

bool swizzle_available;

static SwizzleSet *sets;
static uint32 nsets;
static uint32 frame_mask;

void
swizzle_lay_out(Arena *arena, uint32 nframes)
{
	if (!swizzle_available)
		return;
	nsets = nframes / WAYS * ENTRIES_PER_FRAME;
	frame_mask = pg_nextpower2_32(nframes + 1) - 1;
	sets = arena_array(arena, SwizzleSet, nsets);
}

static inline SwizzleSet *
find_set(PageId page, uint32 *fingerprint)
{
	uint64 hash = page_hash(page);

	*fingerprint = (uint32) hash & ~frame_mask;
	return &sets[scale_to((uint32) (hash >> 32), nsets)];
}

/* Takes the place of any entry that would answer for the page, else of an empty one. */
void
swizzle(PageId page, Frame frame)
{
	static uint32 rotation;
	uint32 fingerprint;
	SwizzleSet *set = find_set(page, &fingerprint);
	uint32 wanted = fingerprint | (frame + 1);
	uint32 *place = &set->entries[rotation++ % WAYS];

	for (int way = 0; way < WAYS; way++)
	{
		uint32 entry = relaxed_load(&set->entries[way]);

		if (entry != 0 && (entry & ~frame_mask) != fingerprint)
			continue;
		if (entry != 0)
			relaxed_store(&set->entries[way], 0);
		place = &set->entries[way];
	}
	relaxed_store(place, wanted);
}

void
unswizzle(PageId page, Frame frame)
{
	uint32 fingerprint;
	SwizzleSet *set = find_set(page, &fingerprint);

	for (int way = 0; way < WAYS; way++)
		if (relaxed_load(&set->entries[way]) == (fingerprint | (frame + 1)))
			relaxed_store(&set->entries[way], 0);
}

#if BUF_REPLACE_GUESSED

static int
guess_buffer(const BufferTag *tag)
{
	uint32 fingerprint;
	const SwizzleSet *set;
	uint32 found = 0;

	if (!settings.swizzle)
		return -1;

	/* Without branches, as the way that matches cannot be predicted. */
	set = find_set(page_of_tag(tag), &fingerprint);
	for (int way = 0; way < WAYS; way++)
	{
		uint32 rest = relaxed_load(&set->entries[way]) ^ fingerprint;

		found |= rest <= frame_mask ? rest : 0;
	}
	return (int) found - 1;
}

/* The second patch is optional, in the server as in the headers. */
void
swizzle_install(void)
{
	buffer_guess_hook_type *hook = dlsym(RTLD_DEFAULT, "buffer_guess_hook");

	swizzle_available = hook != NULL;
	if (swizzle_available)
		*hook = guess_buffer;
}

#else

void
swizzle_install(void)
{
	swizzle_available = false;
}

#endif
