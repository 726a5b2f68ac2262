/*
 * buffers.c
 *	  bpreplace_buffers: where each frame stands in the policy.
 */
#include "postgres.h"

#include "server/server.h"
#include "views/row.h"
#include "wrapper/wrapper.h"

PG_FUNCTION_INFO_V1(bpreplace_buffers);

static void
add_frame(Frame frame, const FrameReport *report, void *arg)
{
	Row *row = arg;
	PolicyPlace place = report->place;

	if (report->policy_page != NO_PAGE && place.queue == NULL)
		place = (PolicyPlace){"sweep", .hot = is_hot_under_stock(frame), .has_score = true,
							  .score = snapshot_buffer(frame).usage_count};

	add_value(row, Int32GetDatum((int32) frame + 1));
	add_text(row, place.queue);
	add_nullable(row, BoolGetDatum(place.hot), place.queue != NULL);
	add_nullable(row, Float8GetDatum(place.score), place.has_score);
	add_value(row, BoolGetDatum(report->offered));
	end_row(row);

	/* The text has been copied, and a large pool has millions. */
	if (place.queue != NULL)
		pfree(DatumGetPointer(row->values[1]));
}

Datum
bpreplace_buffers(PG_FUNCTION_ARGS)
{
	Row row = begin_rows(fcinfo);

	wrapper_visit_frames(0, pool_size(), add_frame, &row);
	return (Datum) 0;
}
