/*
 * trace.c
 *	  Chooses the reader by a trace's contents, never by its name.
 */
#include "postgres_fe.h"

#include "trace.h"

/* The input is open, and the rest of 'trace' is zeroed. */
void
trace_start(Trace *trace)
{
	trace->is_capture = capture_reader_start(&trace->capture, &trace->input, &trace->relations);
	if (!trace->is_capture)
		text_reader_start(&trace->text, &trace->input, &trace->relations);
}

/* Returns the number of events, which is zero only at the end. */
size_t
trace_read(Trace *trace, Event *events, size_t room)
{
	size_t count = 0;

	while (count < room && !trace->finished)
	{
		if (trace->is_capture ? capture_reader_next(&trace->capture, &events[count])
							  : text_reader_next(&trace->text, &events[count]))
			trace->references += event_is_reference(&events[count++]);
		else
			trace->finished = true;
	}
	if (trace->finished && trace->references == 0)
		input_fail(&trace->input, 0, "holds no page references");
	return count;
}
