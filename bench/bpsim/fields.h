/*
 * fields.h
 *	  The fields of a line of CSV, and their values.
 */
#ifndef BPSIM_FIELDS_H
#define BPSIM_FIELDS_H

#include "lines.h"

#define MAX_FIELDS 1024

typedef struct Fields
{
	int count; /* less any empty ones at the end */
	Text values[MAX_FIELDS];
} Fields;

typedef enum SplitResult
{
	SPLIT_DONE,
	SPLIT_OPEN_QUOTE,
	SPLIT_STRAY_TEXT, /* after a closing quote */
	SPLIT_TOO_MANY
} SplitResult;

/* Text that is safe to print in a message. */
typedef struct Excerpt
{
	char text[48];
} Excerpt;

extern SplitResult fields_split(Fields *fields, Text line, char separator);
extern Text text_trim(Text text);
extern bool text_is(Text text, const char *word);
extern bool text_to_number(Text text, uint64 max, uint64 *number);
extern Excerpt text_excerpt(Text text);

#endif /* BPSIM_FIELDS_H */
