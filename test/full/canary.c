/*
 * canary.c
 *	  Faults that UBSan and valgrind must report, to show that they are watching.
 */
#include "postgres.h"

#include "fmgr.h"

PG_MODULE_MAGIC;

PG_FUNCTION_INFO_V1(canary_shift);
PG_FUNCTION_INFO_V1(canary_read);

Datum
canary_shift(PG_FUNCTION_ARGS)
{
	PG_RETURN_INT32(1 << PG_GETARG_INT32(0));
}

/* Reads the given byte of an allocation of 100. */
Datum
canary_read(PG_FUNCTION_ARGS)
{
	const char *memory = palloc0(100);

	PG_RETURN_INT32(memory[PG_GETARG_INT32(0)]);
}
