/*
 * text_reader.c
 *	  Finds the layout of a text trace, and turns its rows into events.
 *
 * A list of page numbers is a table whose only column is the block.  No line
 * that might be a reference is passed over in silence.
 */
#include "postgres_fe.h"

#include "text_reader.h"

#define MAX_TITLES 10
#define SEPARATORS ",;\t| "

/* Without relations, a page number runs on from the first block of relation 1. */
#define FIRST_PAGE page_id(1, 0, 0)
#define MAX_PAGE_NUMBER (PG_UINT64_MAX - FIRST_PAGE)

#define fail(reader, ...) input_fail((reader)->lines.input, (reader)->row_line, __VA_ARGS__)

static const char *const column_names[COLUMN_COUNT] = {"relation", "fork", "block", "op"};
static const char *const fork_names[] = {"main", "fsm", "vm", "init"};

void
text_reader_start(TextReader *reader, Input *input, Relations *relations)
{
	lines_start(&reader->lines, input);
	reader->relations = relations;
}

static bool
is_comment(Text line)
{
	line = text_trim(line);
	return text_length(line) > 0 && line.start[0] == '#';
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

static Column
column_named(Text name)
{
	Column column = 0;

	if (text_is(name, "page"))
		return COLUMN_BLOCK;
	while (column < COLUMN_COUNT && !text_is(name, column_names[column]))
		column++;
	return column;
}

/* Do the fields make a header?  If so, they become the layout. */
static bool
adopt_header(TextReader *reader, char separator)
{
	Layout layout = {separator, reader->fields.count, {NO_FIELD, NO_FIELD, NO_FIELD, NO_FIELD}};
	const char *repeated = NULL;
	int known = 0;
	int unknown = NO_FIELD;

	for (int field = 0; field < layout.width; field++)
	{
		Column column = column_named(reader->fields.values[field]);

		if (column == COLUMN_COUNT)
			unknown = field;
		else if (layout.field_of[column] != NO_FIELD)
			repeated = column_names[column];
		else
		{
			layout.field_of[column] = field;
			known++;
		}
	}

	/* A title may well mention a page or a block. */
	if (known == 0 || (unknown != NO_FIELD && (known == 1 || separator == ' ')))
		return false;
	if (repeated)
		fail(reader, "the header has two columns for \"%s\"", repeated);
	if (layout.field_of[COLUMN_BLOCK] == NO_FIELD)
		fail(reader, "the header has no column \"block\"");
	for (Column column = 0; column < COLUMN_COUNT; column++)
		if (layout.field_of[column] == NO_FIELD && unknown != NO_FIELD)
			fail(reader,
				 "the header has no column \"%s\" but an unknown one, \"%s\": rename or remove it",
				 column_names[column], text_excerpt(reader->fields.values[unknown]).text);
	reader->layout = layout;
	return true;
}

static bool
read_header(TextReader *reader, Text line)
{
	for (const char *separator = SEPARATORS; *separator != '\0'; separator++)
		if (fields_split(&reader->fields, line, *separator) == SPLIT_DONE &&
			adopt_header(reader, *separator))
			return true;
	return false;
}

pg_noreturn static void
fail_without_layout(TextReader *reader)
{
	bool doubtful = reader->doubtful_line != 0;

	input_fail(reader->lines.input, doubtful ? reader->doubtful_line : reader->first_title_line,
			   "\"%s\" is neither a page number nor a header such as \"relation,fork,block,op\"",
			   doubtful ? reader->doubtful.text : reader->first_title.text);
}

/* Is there a digit before any word?  So it is in "-5", "12x" and "O7", but not in "Run 7". */
static bool
might_be_data(Text line)
{
	int letters = 0;

	for (const char *at = line.start; at < line.end && letters < 2; at++)
	{
		if (isdigit((unsigned char) *at))
			return true;
		letters += isalpha((unsigned char) *at) != 0;
	}
	return false;
}

static void
note_title(TextReader *reader, Text line)
{
	if (reader->titles++ == 0)
	{
		reader->first_title_line = reader->row_line;
		reader->first_title = text_excerpt(line);
	}
	if (reader->doubtful_line == 0 && might_be_data(line))
	{
		reader->doubtful_line = reader->row_line;
		reader->doubtful = text_excerpt(line);
	}
	if (reader->titles > MAX_TITLES)
		fail_without_layout(reader);
}

static bool
adopt_page_list(TextReader *reader, Text line)
{
	uint64 number;

	if (fields_split(&reader->fields, line, ',') != SPLIT_DONE || reader->fields.count != 1 ||
		!text_to_number(reader->fields.values[0], PG_UINT64_MAX, &number))
		return false;
	if (reader->doubtful_line != 0)
		fail_without_layout(reader);
	reader->layout = (Layout){',', 1, {NO_FIELD, NO_FIELD, 0, NO_FIELD}};
	return true;
}

/* For lines before the layout is known.  Returns true if this one is the first row. */
static bool
find_layout(TextReader *reader, Text line)
{
	bool is_row = adopt_page_list(reader, line);

	if (!is_row && !read_header(reader, line))
		note_title(reader, line);
	else if (reader->titles > 0)
		input_warn(reader->lines.input, reader->first_title_line,
				   "skipped %d title line%s, beginning \"%s\"", reader->titles,
				   reader->titles == 1 ? "" : "s", reader->first_title.text);
	return is_row;
}

static void
split_row(TextReader *reader, Text line)
{
	SplitResult result;

	while ((result = fields_split(&reader->fields, line, reader->layout.separator)) ==
		   SPLIT_OPEN_QUOTE)
		if (text_length(line) > MAX_LINE_BYTES / 2 || !lines_continue(&reader->lines, &line))
			fail(reader, "a quote is not closed");
	if (result == SPLIT_STRAY_TEXT)
		fail(reader, "text follows a closing quote");
	if (result == SPLIT_TOO_MANY)
		fail(reader, "has more fields than the limit of %d", MAX_FIELDS);
	if (reader->fields.count > reader->layout.width)
		fail(reader, "expected %d field%s but found %d in \"%s\"", reader->layout.width,
			 reader->layout.width == 1 ? "" : "s", reader->fields.count, text_excerpt(line).text);
}

/* Returns false if the trace has no such column. */
static inline bool
get_value(TextReader *reader, Column column, Text *value)
{
	int field = reader->layout.field_of[column];

	if (field == NO_FIELD)
		return false;
	if (field >= reader->fields.count || text_length(reader->fields.values[field]) == 0)
		fail(reader, "no value for \"%s\" in field %d", column_names[column], field + 1);
	*value = reader->fields.values[field];
	return true;
}

static uint32
read_relation(TextReader *reader)
{
	Text name;
	uint64 number[2] = {0}; /* no name holds a zero byte, so none looks like this */

	if (!get_value(reader, COLUMN_RELATION, &name))
		return 1;
	if (text_to_number(name, PG_UINT64_MAX, &number[0]))
		return relations_number(reader->relations, reader->lines.input, number, sizeof(uint64) + 1);
	if (isdigit((unsigned char) name.start[0]) && memchr(name.start, '+', text_length(name)))
		fail(reader, "relation \"%s\" looks rounded by a spreadsheet: save it with all its digits",
			 text_excerpt(name).text);
	return relations_number(reader->relations, reader->lines.input, name.start, text_length(name));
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
	fail(reader, "fork \"%s\" is not 0 to 3, main, fsm, vm or init", text_excerpt(value).text);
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
		fail(reader, "op \"%s\" is not r, w or e", text_excerpt(op).text);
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
		fail(reader, "%s \"%s\" is not a whole number from 0 to %" PRIu64, bare ? "page" : "block",
			 text_excerpt(value).text, max);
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
		fail(reader, "could be a comment or a row: delete the line, or quote its first field");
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
		if (is_comment(line))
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
