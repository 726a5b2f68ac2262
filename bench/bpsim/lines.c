/*
 * lines.c
 *	  Decodes UTF-16 and UTF-32, and finds lines that end in LF, CRLF or CR.
 *
 * Only ASCII means anything in a trace.  Other characters need only stay
 * distinct, so single-byte text passes as it is, whatever its code page.
 */
#include "postgres_fe.h"

#include "mb/pg_wchar.h"

#include "lines.h"

#define UTF8_MARK "\xef\xbb\xbf"
#define END_OF_TEXT (-1)

/* Without a byte-order mark, the zeroes in the first character give the encoding away. */
void
lines_start(Lines *lines, Input *input)
{
	size_t available = input_fill(input, 4);
	const uint8 *first = input->buffer + input->start;

	lines->input = input;
	lines->unit = 1;
	if (available < 2)
		return;

	lines->big_endian = first[0] == 0 || input_begins_with(input, "\xfe\xff", 2);
	if (lines->big_endian || first[1] == 0 || input_begins_with(input, "\xff\xfe", 2))
		lines->unit = 2;
	if (lines->unit == 2 && available >= 4 &&
		memcmp(lines->big_endian ? first : first + 2, "\0\0", 2) == 0)
		lines->unit = 4;
}

static int32
next_unit(Lines *lines)
{
	Input *input = lines->input;
	size_t available = input_fill(input, lines->unit);
	uint32 code = 0;

	if (available == 0)
		return END_OF_TEXT;
	if (available < lines->unit)
		input_fail(input, lines->number, "ends in the middle of a UTF-%d character",
				   8 * lines->unit);
	for (int i = 0; i < lines->unit; i++)
		code =
			code << 8 | input->buffer[input->start + (lines->big_endian ? i : lines->unit - 1 - i)];
	input->start += lines->unit;
	if (code > 0x10FFFF)
		input_fail(input, lines->number, "holds binary data, and is neither text nor a capture");
	return (int32) code;
}

static void
append(Lines *lines, const uint8 *bytes, size_t count)
{
	if (count > MAX_LINE_BYTES - lines->length)
		input_fail(lines->input, lines->number, "line is longer than the limit of %d bytes",
				   MAX_LINE_BYTES);
	memcpy(lines->line + lines->length, bytes, count);
	lines->length += count;
}

static void
append_unit(Lines *lines, int32 code)
{
	uint8 bytes[4] = {(uint8) code};

	if (code == 0)
		input_fail(lines->input, lines->number,
				   "holds a zero byte, and is neither text nor a capture");
	if (lines->unit == 1)
		append(lines, bytes, 1);
	else
		append(lines, unicode_to_utf8(code, bytes), unicode_utf8len(code));
}

/* The fast path: single bytes that end no line. */
static void
append_plain_run(Lines *lines)
{
	Input *input = lines->input;
	size_t end = input->start;

	while (end < input->end && input->buffer[end] > '\r')
		end++;
	append(lines, input->buffer + input->start, end - input->start);
	input->start = end;
}

/* Returns false if there is no further line. */
static bool
append_line(Lines *lines, Text *line)
{
	int32 code;

	lines->number++;
	code = next_unit(lines);
	if (code == '\n' && lines->after_return)
		code = next_unit(lines);
	if (code == END_OF_TEXT)
		return false;

	for (; code != '\n' && code != '\r' && code != END_OF_TEXT; code = next_unit(lines))
	{
		append_unit(lines, code);
		if (lines->unit == 1)
			append_plain_run(lines);
	}
	lines->after_return = code == '\r';

	/* Files joined end to end have marks further down too, and DOS ends text with Ctrl-Z. */
	*line = (Text){lines->line, lines->line + lines->length};
	while (text_length(*line) >= 3 && memcmp(line->start, UTF8_MARK, 3) == 0)
		line->start += 3;
	if (code == END_OF_TEXT && text_length(*line) > 0 && line->end[-1] == '\x1a')
		line->end--;
	return true;
}

/* The line is valid until the next call. */
bool
lines_next(Lines *lines, Text *line)
{
	lines->length = 0;
	return append_line(lines, line);
}

/* Joins the next line to the current one, for a line break within quotes. */
bool
lines_continue(Lines *lines, Text *line)
{
	append_unit(lines, '\n');
	return append_line(lines, line);
}
