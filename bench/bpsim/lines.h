/*
 * lines.h
 *	  Cuts text into lines, whatever its encoding and line ends.
 */
#ifndef BPSIM_LINES_H
#define BPSIM_LINES_H

#include "input.h"

#define MAX_LINE_BYTES 65536

/* Not terminated. */
typedef struct Text
{
	const char *start;
	const char *end;
} Text;

typedef struct Lines
{
	Input *input;
	int unit; /* bytes in a code unit: 1, or 2 or 4 for UTF-16 and UTF-32 */
	bool big_endian;
	bool after_return; /* a line feed now would only complete a CRLF */
	uint64 number;
	size_t length;
	char line[MAX_LINE_BYTES];
} Lines;

extern void lines_start(Lines *lines, Input *input);
extern bool lines_next(Lines *lines, Text *line);
extern bool lines_continue(Lines *lines, Text *line);

static inline size_t
text_length(Text text)
{
	return text.end - text.start;
}

#endif /* BPSIM_LINES_H */
