/*
 * frame_set.h
 *	  Frames packed in an array, to be drawn from at random or kept as a heap.
 */
#ifndef BPREPLACE_FRAME_SET_H
#define BPREPLACE_FRAME_SET_H

#include "policy/policy.h"

typedef struct FrameSet
{
	Frame *members;
	uint32 *index_of; /* by frame; meaningless for one that is no member */
	uint32 count;
} FrameSet;

static inline void
frame_set_setup(FrameSet *set, Arena *arena, uint32 nframes)
{
	set->members = arena_array(arena, Frame, nframes);
	set->index_of = arena_array(arena, uint32, nframes);
}

static inline bool
frame_set_contains(const FrameSet *set, Frame frame)
{
	return set->index_of[frame] < set->count && set->members[set->index_of[frame]] == frame;
}

static inline void
frame_set_place(FrameSet *set, uint32 index, Frame frame)
{
	set->members[index] = frame;
	set->index_of[frame] = index;
}

static inline void
frame_set_add(FrameSet *set, Frame frame)
{
	frame_set_place(set, set->count++, frame);
}

/* The last member takes its place. */
static inline void
frame_set_remove(FrameSet *set, Frame frame)
{
	set->count--;
	frame_set_place(set, set->index_of[frame], set->members[set->count]);
}

/* The set must not be empty. */
static inline Frame
frame_set_draw(const FrameSet *set, pg_prng_state *random)
{
	return set->members[scale_to(pg_prng_uint32(random), set->count)];
}

#endif /* BPREPLACE_FRAME_SET_H */
