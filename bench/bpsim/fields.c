/*
 * fields.c
 *	  Splits lines at a separator, minding quotes, and reads words and numbers.
 */
#include "postgres_fe.h"

#include "common/int.h"

#include "fields.h"

#define NO_BREAK_SPACE "\xc2\xa0"

static inline bool
is_blank(char c)
{
	return c == ' ' || c == '\t';
}

Text
text_trim(Text text)
{
	while (text.start < text.end)
	{
		if (is_blank(text.start[0]))
			text.start++;
		else if (is_blank(text.end[-1]))
			text.end--;
		else if (text_length(text) >= 2 && memcmp(text.start, NO_BREAK_SPACE, 2) == 0)
			text.start += 2;
		else if (text_length(text) >= 2 && memcmp(text.end - 2, NO_BREAK_SPACE, 2) == 0)
			text.end -= 2;
		else
			break;
	}
	return text;
}

/* Ignores letter case.  'word' is in lower case. */
bool
text_is(Text text, const char *word)
{
	for (; text.start < text.end; text.start++, word++)
		if (*word == '\0' || pg_ascii_tolower((unsigned char) *text.start) != (unsigned char) *word)
			return false;
	return *word == '\0';
}

/* Spreadsheets write "12.0" and "12.00".  "12.000" might be twelve thousand. */
bool
text_to_number(Text text, uint64 max, uint64 *number)
{
	const char *first = text.start;
	uint64 value = 0;

	for (; text.start < text.end && *text.start >= '0' && *text.start <= '9'; text.start++)
		if (pg_mul_u64_overflow(value, 10, &value) ||
			pg_add_u64_overflow(value, *text.start - '0', &value))
			return false;
	*number = value;
	return text.start > first && value <= max &&
		   (text.start == text.end || text_is(text, ".0") || text_is(text, ".00"));
}

Excerpt
text_excerpt(Text text)
{
	Excerpt excerpt = {{0}};
	size_t length = Min(text_length(text), sizeof(excerpt.text) - sizeof("..."));

	for (size_t i = 0; i < length; i++)
	{
		char c = text.start[i];

		excerpt.text[i] = (char) (is_blank(c) || (c > ' ' && c <= '~') ? c : '?');
	}
	if (length < text_length(text))
		memcpy(excerpt.text + length, "...", sizeof("..."));
	return excerpt;
}

static const char *
skip_blanks(const char *at, const char *end, char separator)
{
	while (at < end && is_blank(*at) && *at != separator)
		at++;
	return at;
}

/* 'end' if there is none.  A doubled quote closes nothing. */
static const char *
closing_quote(const char *at, const char *end)
{
	for (; at < end; at++)
	{
		if (*at != '"')
			continue;
		if (at + 1 == end || at[1] != '"')
			break;
		at++;
	}
	return at;
}

SplitResult
fields_split(Fields *fields, Text line, char separator)
{
	const char *at = line.start;

	fields->count = 0;
	for (int index = 0;; index++, at++)
	{
		Text value;

		at = skip_blanks(at, line.end, separator);
		if (at < line.end && *at == '"')
		{
			value = (Text){at + 1, closing_quote(at + 1, line.end)};
			if (value.end == line.end)
				return SPLIT_OPEN_QUOTE;
			at = skip_blanks(value.end + 1, line.end, separator);
			if (at < line.end && *at != separator)
				return SPLIT_STRAY_TEXT;
		}
		else
		{
			for (value.start = at; at < line.end && *at != separator;)
				at++;
			value.end = at;
		}

		if (index == MAX_FIELDS)
			return SPLIT_TOO_MANY;
		fields->values[index] = text_trim(value);
		if (text_length(fields->values[index]) > 0)
			fields->count = index + 1;
		if (at == line.end)
			return SPLIT_DONE;
	}
}
