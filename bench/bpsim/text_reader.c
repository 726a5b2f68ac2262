/*
 * text_reader.c
 *	  Turns the rows of a text trace into events.
 *
 * No line that might be a reference is passed over in silence.
 */
#include "postgres_fe.h"

#include "text_layout.h"

/* Without relations, a page number runs on from the first block of relation 1. */
#define FIRST_PAGE page_id(1, 0, 0)
#define MAX_PAGE_NUMBER (PG_UINT64_MAX - FIRST_PAGE)

static const char *const fork_names[] = {"main", "fsm", "vm", "init"};

void
text_reader_start(TextReader *reader, Input *input, Relations *relations)
{
	lines_start(&reader->lines, input);
	reader->relations = relations;
}

/* A spreadsheet's error value is a reference that was lost, not a comment. */
static bool
is_comment(TextReader *reader, Text line)
{
	static const char *const errors[] = {"#N/A",   "#REF!", "#VALUE!", "#DIV/0!",
										 "#NAME?", "#NUM!", "#NULL!"};

	line = text_trim(line);
	if (text_length(line) == 0 || line.start[0] != '#')
		return false;
	for (int i = 0; i < lengthof(errors); i++)
		if (text_length(line) >= strlen(errors[i]) &&
			memcmp(line.start, errors[i], strlen(errors[i])) == 0)
			fail_at_row(reader, "begins with the spreadsheet error %s", errors[i]);
	return true;
}

/* Blank, a spreadsheet's empty row, or a separator line of the LIRS traces. */
static bool
is_filler(Text line)
{
	for (const char *at = line.start; at < line.end; at++)
		if (isalnum((unsigned char) *at) || strchr(SEPARATORS "\"*", *at) == NULL)
			return false;
	return true;
}

static void
split_row(TextReader *reader, Text line)
{
	SplitResult result;

	while ((result = fields_split(&reader->fields, line, reader->layout.separator)) ==
		   SPLIT_OPEN_QUOTE)
		if (text_length(line) > MAX_LINE_BYTES / 2 || !lines_continue(&reader->lines, &line))
			fail_at_row(reader, "a quote is not closed");
	if (result == SPLIT_STRAY_TEXT)
		fail_at_row(reader, "text follows a closing quote");
	if (result == SPLIT_TOO_MANY)
		fail_at_row(reader, "has more fields than the limit of %d", MAX_FIELDS);
	if (reader->fields.count > reader->layout.width)
		fail_at_row(reader, "expected %d field%s but found %d in \"%s\"", reader->layout.width,
					reader->layout.width == 1 ? "" : "s", reader->fields.count,
					text_excerpt(line).text);
}

/* Returns false if the trace has no such column. */
static inline bool
get_value(TextReader *reader, Column column, Text *value)
{
	int field = reader->layout.field_of[column];

	if (field == NO_FIELD)
		return false;
	if (field >= reader->fields.count || text_length(reader->fields.values[field]) == 0)
		fail_at_row(reader, "no value for \"%s\" in field %d", column_names[column], field + 1);
	*value = reader->fields.values[field];
	return true;
}

static uint32
read_relation(TextReader *reader)
{
	Input *input = reader->lines.input;
	Text name;
	uint64 number;
	bool numeric;

	if (!get_value(reader, COLUMN_RELATION, &name))
		return 1;
	numeric = text_to_number(name, PG_UINT64_MAX, &number);
	if (!numeric && isdigit((unsigned char) name.start[0]) &&
		memchr(name.start, '+', text_length(name)))
		fail_at_row(reader,
					"relation \"%s\" looks rounded by a spreadsheet: save it with all its digits",
					text_excerpt(name).text);

	/* A name among numbers is a damaged number, or a second name for one of them. */
	if (reader->first_relation_line == 0)
	{
		reader->first_relation_line = reader->row_line;
		reader->numeric_relations = numeric;
	}
	if (numeric != reader->numeric_relations)
		fail_at_row(reader,
					"relation \"%s\" is %s, unlike that of line %" PRIu64 ": use names or numbers",
					text_excerpt(name).text, numeric ? "a number" : "not a number",
					reader->first_relation_line);

	return numeric ? relations_number(reader->relations, input, &number, sizeof(number))
				   : relations_number(reader->relations, input, name.start, text_length(name));
}

static uint32
read_fork(TextReader *reader)
{
	Text value;
	uint64 fork = 0;

	if (!get_value(reader, COLUMN_FORK, &value) ||
		text_to_number(value, lengthof(fork_names) - 1, &fork))
		return (uint32) fork;
	for (fork = 0; fork < lengthof(fork_names); fork++)
		if (text_is(value, fork_names[fork]))
			return (uint32) fork;
	fail_at_row(reader, "fork \"%s\" is not 0 to 3, main, fsm, vm or init",
				text_excerpt(value).text);
}

static void
read_op(TextReader *reader, Event *event)
{
	Text op;

	if (!get_value(reader, COLUMN_OP, &op) || text_is(op, "r"))
		return;
	event->dirties = true;
	if (text_is(op, "e"))
		event->type = EVENT_CREATE;
	else if (!text_is(op, "w"))
		fail_at_row(reader, "op \"%s\" is not r, w or e", text_excerpt(op).text);
}

/* Returns false for the header again, as in files joined end to end. */
static bool
read_row(TextReader *reader, Event *event)
{
	const Layout *layout = &reader->layout;
	bool bare =
		layout->field_of[COLUMN_RELATION] == NO_FIELD && layout->field_of[COLUMN_FORK] == NO_FIELD;
	uint64 max = bare ? MAX_PAGE_NUMBER : PG_UINT32_MAX;
	uint64 block;
	uint32 fork;
	Text value = {0};

	get_value(reader, COLUMN_BLOCK, &value);
	if (!text_to_number(value, max, &block))
	{
		if (adopt_header(reader, layout->separator))
			return false;
		fail_at_row(reader, "%s \"%s\" is not a whole number from 0 to %" PRIu64,
					bare ? "page" : "block", text_excerpt(value).text, max);
	}
	fork = read_fork(reader);
	*event = (Event){
		.page = bare ? FIRST_PAGE + block : page_id(read_relation(reader), fork, (uint32) block),
		.has_kind = fork != 0,
		.kind = PAGE_METADATA,
	};
	read_op(reader, event);
	return true;
}

/* In a first column that we ignore, "#" may begin a value, such as a row's number. */
static void
check_comment(TextReader *reader, Text line)
{
	const Layout *layout = &reader->layout;
	int block = layout->field_of[COLUMN_BLOCK];
	uint64 number;

	for (Column column = 0; column < COLUMN_COUNT; column++)
		if (layout->field_of[column] == 0)
			return;
	if (fields_split(&reader->fields, line, layout->separator) == SPLIT_DONE &&
		block < reader->fields.count &&
		text_to_number(reader->fields.values[block], PG_UINT32_MAX, &number))
		fail_at_row(reader,
					"could be a comment or a row: delete the line, or quote its first field");
}

bool
text_reader_next(TextReader *reader, Event *event)
{
	Text line;

	while (lines_next(&reader->lines, &line))
	{
		reader->row_line = reader->lines.number;
		if (is_filler(line))
			continue;
		if (is_comment(reader, line))
		{
			if (reader->layout.width > 0)
				check_comment(reader, line);
			continue;
		}
		if (reader->layout.width == 0 && !find_layout(reader, line))
			continue;
		split_row(reader, line);
		if (read_row(reader, event))
			return true;
	}
	if (reader->layout.width == 0 && reader->titles > 0)
		fail_without_layout(reader);
	return false;
}
