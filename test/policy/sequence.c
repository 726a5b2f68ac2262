/*
 * sequence.c
 *	  The one data structure of the naive models.
 */
#include "c.h"

#include "model.h"

void
sequence_setup(Sequence *sequence, Arena *arena, uint32 room)
{
	sequence->items = arena_array(arena, uint64, room);
}

int
sequence_index(const Sequence *sequence, uint64 item)
{
	for (uint32 i = 0; i < sequence->length; i++)
		if (sequence->items[i] == item)
			return (int) i;
	return -1;
}

void
sequence_append(Sequence *sequence, uint64 item)
{
	sequence->items[sequence->length++] = item;
}

bool
sequence_remove(Sequence *sequence, uint64 item)
{
	int index = sequence_index(sequence, item);

	if (index < 0)
		return false;
	sequence->length--;
	memmove(&sequence->items[index], &sequence->items[index + 1],
			(sequence->length - index) * sizeof(uint64));
	return true;
}

uint64
sequence_shift(Sequence *sequence)
{
	uint64 oldest = sequence->items[0];

	sequence_remove(sequence, oldest);
	return oldest;
}

void
sequence_trim(Sequence *sequence, int64 limit)
{
	while (sequence->length > 0 && sequence->length > limit)
		sequence_shift(sequence);
}

/* Makes the item the newest, whether or not it was there, and keeps 'limit' at most. */
void
sequence_renew(Sequence *sequence, uint64 item, int64 limit)
{
	sequence_remove(sequence, item);
	sequence_append(sequence, item);
	sequence_trim(sequence, limit);
}
