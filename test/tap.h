/*
 * tap.h
 *	  TAP output for the tests that run without a server.  Include it in one file of a program.
 */
#ifndef BPREPLACE_TEST_TAP_H
#define BPREPLACE_TEST_TAP_H

static int ntests;
static int nfailures;

static inline void ok(bool holds, const char *claim, ...) pg_attribute_printf(2, 3);

static inline void
ok(bool holds, const char *claim, ...)
{
	va_list args;

	printf("%s %d - ", holds ? "ok" : "not ok", ++ntests);
	va_start(args, claim);
	vprintf(claim, args);
	va_end(args);
	printf("\n");
	nfailures += !holds;
}

/* Returns the exit status. */
static inline int
done_testing(void)
{
	printf("1..%d\n", ntests);
	return nfailures == 0 && ntests > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

#endif /* BPREPLACE_TEST_TAP_H */
