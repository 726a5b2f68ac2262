/*
 * segments.h
 *	  A segmented LRU in the first two lists of a policy.
 */
#ifndef BPREPLACE_SEGMENTS_H
#define BPREPLACE_SEGMENTS_H

#include "policy/lists.h"

enum
{
	PROBATION,
	PROTECTED
};

/* Follows an addition to PROTECTED.  Demoting two catches up with a cut in capacity. */
static inline void
segments_demote(Lists *lists, uint32 protected_size)
{
	for (int i = 0; i < 2 && lists_length(lists, PROTECTED) > protected_size; i++)
		lists_move(lists, PROBATION, lists_oldest(lists, PROTECTED));
}

static inline PolicyPlace
segments_place(const Lists *lists, Frame frame)
{
	bool is_protected = lists_which(lists, frame) == PROTECTED;

	return (PolicyPlace){is_protected ? "protected" : "probation", .hot = is_protected};
}

#endif /* BPREPLACE_SEGMENTS_H */
