/*
 * row.h
 *	  Builds a function's result rows column by column.
 */
#ifndef BPREPLACE_ROW_H
#define BPREPLACE_ROW_H

#include "funcapi.h"

#define MAX_COLUMNS 24

typedef struct Row
{
	ReturnSetInfo *result;
	int ncolumns;
	Datum values[MAX_COLUMNS];
	bool nulls[MAX_COLUMNS];
} Row;

extern Row begin_rows(FunctionCallInfo fcinfo);
extern void add_nullable(Row *row, Datum value, bool present);
extern void add_text(Row *row, const char *text);
extern Datum pool_name_text(const NameData *name);
extern void add_quotient(Row *row, double dividend, double divisor);
extern void end_row(Row *row);

static inline void
add_value(Row *row, Datum value)
{
	add_nullable(row, value, true);
}

static inline void
add_count(Row *row, uint64 count)
{
	add_value(row, Int64GetDatum((int64) count));
}

#endif /* BPREPLACE_ROW_H */
