/*
 * frame_heap.h
 *	  A binary heap on a FrameSet, with the next victim on top.
 *
 * lib/binaryheap.h cannot find a given member, nor live in memory handed to it.
 * All is inline so that the comparison is too.
 */
#ifndef BPREPLACE_FRAME_HEAP_H
#define BPREPLACE_FRAME_HEAP_H

#include "policy/frame_set.h"

/* Is 'a' to be evicted before 'b'? */
typedef bool (*FrameOrder)(const Policy *policy, Frame a, Frame b);

static inline Frame
frame_heap_top(const FrameSet *heap)
{
	return heap->members[0];
}

/* Restores the order after a member's key has changed. */
static inline void
frame_heap_update(FrameSet *heap, Frame frame, FrameOrder precedes, const Policy *policy)
{
	uint32 index = heap->index_of[frame];

	while (index > 0 && precedes(policy, frame, heap->members[(index - 1) / 2]))
	{
		frame_set_place(heap, index, heap->members[(index - 1) / 2]);
		index = (index - 1) / 2;
	}
	for (uint32 child = 2 * index + 1; child < heap->count; child = 2 * index + 1)
	{
		if (child + 1 < heap->count &&
			precedes(policy, heap->members[child + 1], heap->members[child]))
			child++;
		if (!precedes(policy, heap->members[child], frame))
			break;
		frame_set_place(heap, index, heap->members[child]);
		index = child;
	}
	frame_set_place(heap, index, frame);
}

static inline void
frame_heap_add(FrameSet *heap, Frame frame, FrameOrder precedes, const Policy *policy)
{
	frame_set_add(heap, frame);
	frame_heap_update(heap, frame, precedes, policy);
}

static inline void
frame_heap_remove(FrameSet *heap, Frame frame, FrameOrder precedes, const Policy *policy)
{
	Frame last = heap->members[heap->count - 1];

	frame_set_remove(heap, frame);
	if (last != frame)
		frame_heap_update(heap, last, precedes, policy);
}

/* Does this member stand below its parent, as it should? */
static inline bool
frame_heap_in_order(const FrameSet *heap, Frame frame, FrameOrder precedes, const Policy *policy)
{
	uint32 index = heap->index_of[frame];

	return index == 0 || !precedes(policy, frame, heap->members[(index - 1) / 2]);
}

#endif /* BPREPLACE_FRAME_HEAP_H */
