/*
 * trace.h
 *	  A trace of any format, as a stream of events.
 */
#ifndef BPSIM_TRACE_H
#define BPSIM_TRACE_H

#include "capture_reader.h"
#include "text_reader.h"

typedef struct Trace
{
	Input input;
	Relations relations;
	bool is_capture;
	bool finished;
	uint64 references; /* so far */
	CaptureReader capture;
	TextReader text;
} Trace;

extern void trace_start(Trace *trace);
extern size_t trace_read(Trace *trace, Event *events, size_t room);

#endif /* BPSIM_TRACE_H */
