/*
 * capture_reader.c
 *	  Checks the records of a capture, and turns them into events.
 */
#include "postgres_fe.h"

#include "capture_reader.h"

#define MIN_BLOCK_SIZE 1024
#define MAX_BLOCK_SIZE 32768

static const EventType event_types[] = {
	[TRACE_HIT] = EVENT_READ,          [TRACE_MISS] = EVENT_READ, [TRACE_CREATE] = EVENT_CREATE,
	[TRACE_DIRTY] = EVENT_DIRTY,       [TRACE_DROP] = EVENT_DROP, [TRACE_RECYCLE] = EVENT_RECYCLE,
	[TRACE_RESIDENT] = EVENT_RESIDENT,
};

static bool
take(Input *input, void *target, size_t size)
{
	if (input_fill(input, size) < size)
		return false;
	memcpy(target, input->buffer + input->start, size);
	input->start += size;
	return true;
}

/* Returns false, having consumed nothing, if the input is no capture. */
bool
capture_reader_start(CaptureReader *reader, Input *input, Relations *relations)
{
	TraceHeader header;

	if (!input_begins_with(input, TRACE_MAGIC, TRACE_MAGIC_LENGTH / 2))
		return false;
	if (!take(input, &header, sizeof(header)))
		input_fail(input, 0, "the capture is cut off within its header");
	if (memcmp(header.magic, TRACE_MAGIC, TRACE_MAGIC_LENGTH) != 0)
		input_fail(input, 0, "the capture is damaged, as by a transfer in text mode");
	if (trace_le32(header.version) != TRACE_VERSION)
		input_fail(input, 0, "the capture has format version %u, and this bpsim reads version %d",
				   trace_le32(header.version), TRACE_VERSION);

	*reader = (CaptureReader){input, relations, trace_le32(header.block_size),
							  trace_le32(header.shared_buffers)};
	if (reader->block_size < MIN_BLOCK_SIZE || reader->block_size > MAX_BLOCK_SIZE ||
		reader->shared_buffers == 0)
		input_fail(input, 0, "the capture's header is damaged: %u buffers of %u bytes",
				   reader->shared_buffers, reader->block_size);
	memcpy(reader->policy, header.policy, sizeof(header.policy));
	if (reader->policy[strspn(reader->policy, "abcdefghijklmnopqrstuvwxyz0123456789_")] != '\0')
		input_fail(input, 0, "the capture's header is damaged in the name of its policy");
	return true;
}

static void
check_record(CaptureReader *reader, const TraceRecord *record)
{
	if (record->type == TRACE_NONE || record->type > TRACE_END ||
		record->fork >= 1 << PAGE_FORK_BITS ||
		(record->type == TRACE_HIT && record->flags >> TRACE_DETAIL_SHIFT > PAGE_METADATA + 1))
		input_fail(reader->input, 0,
				   "record %" PRIu64 ", at byte %" PRIu64
				   ", is damaged: type %d, fork %d, flags %d",
				   reader->records + 1, sizeof(TraceHeader) + reader->records * sizeof(TraceRecord),
				   record->type, record->fork, record->flags);
}

static void
finish(CaptureReader *reader, bool complete)
{
	if (!complete)
		input_warn(reader->input, 0,
				   "the capture is cut off after %" PRIu64 " records, and is read up to there",
				   reader->records);
	else if (input_fill(reader->input, 1) > 0)
		input_fail(reader->input, 0, "data follows the end of the capture, at record %" PRIu64,
				   reader->records);
	if (reader->lost > 0)
		input_warn(reader->input, 0, "the server lost %" PRIu64 " events (%.1f%%) while recording",
				   reader->lost,
				   100.0 * (double) reader->lost / (double) (reader->lost + reader->records));
}

bool
capture_reader_next(CaptureReader *reader, Event *event)
{
	TraceRecord record;
	uint32 name[3];
	int detail;

	do
	{
		if (!take(reader->input, &record, sizeof(record)))
		{
			finish(reader, false);
			return false;
		}
		check_record(reader, &record);
		reader->records++;
		if (record.type == TRACE_LOST)
			reader->lost += trace_le32(record.block);
	} while (record.type == TRACE_LOST);

	if (record.type == TRACE_END)
	{
		finish(reader, true);
		return false;
	}

	detail = record.flags >> TRACE_DETAIL_SHIFT;
	name[0] = record.tablespace;
	name[1] = record.database;
	name[2] = record.relation;
	reader->misses += record.type == TRACE_MISS;
	*event = (Event){
		.page = page_id(relations_number(reader->relations, reader->input, name, sizeof(name)),
						record.fork, trace_le32(record.block)),
		.type = event_types[record.type],
		.dirties = record.type == TRACE_DIRTY || (record.flags & TRACE_FLAG_DIRTY),
		.ring = (record.flags & TRACE_FLAG_RING) != 0,
		.was_hit = record.type == TRACE_HIT,
		.has_kind = record.type == TRACE_HIT && detail != 0,
		.kind = detail - 1,
		.hot = (record.flags & TRACE_FLAG_HOT) != 0,
		.usage = detail,
		.process = record.process,
	};
	return true;
}
