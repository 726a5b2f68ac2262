/*
 * text_layout.h
 *	  What text_reader.c needs of text_layout.c.
 */
#ifndef BPSIM_TEXT_LAYOUT_H
#define BPSIM_TEXT_LAYOUT_H

#include "text_reader.h"

#define SEPARATORS ",;\t| "

#define fail_at_row(reader, ...) input_fail((reader)->lines.input, (reader)->row_line, __VA_ARGS__)

extern const char *const column_names[COLUMN_COUNT];

extern bool find_layout(TextReader *reader, Text line);
extern bool adopt_header(TextReader *reader, char separator);
pg_noreturn extern void fail_without_layout(TextReader *reader);

#endif /* BPSIM_TEXT_LAYOUT_H */
