/*
 * input.h
 *	  The bytes of a trace, decompressed, and the way to report what is wrong with them.
 */
#ifndef BPSIM_INPUT_H
#define BPSIM_INPUT_H

#include <setjmp.h>

#define INPUT_BUFFER_SIZE (256 * 1024)

typedef struct Input
{
	const char *name;
	int fd;
	bool at_end;
	const char *decompressor; /* NULL for a plain file */
	pid_t decompressor_pid;
	pid_t feeder_pid;

	/* For the fuzzer: errors jump here instead of ending the program, and nothing is printed. */
	jmp_buf *on_error;

	size_t start; /* unread bytes are [start, end) */
	size_t end;
	uint8 buffer[INPUT_BUFFER_SIZE];
} Input;

extern void input_open(Input *input, const char *path);
extern void input_decompress(Input *input);
extern size_t input_fill(Input *input, size_t wanted);
extern bool input_begins_with(Input *input, const char *bytes, size_t length);

/* Line 0 stands for the whole file. */
pg_noreturn extern void input_fail(Input *input, uint64 line, const char *format, ...)
	pg_attribute_printf(3, 4);
extern void input_warn(const Input *input, uint64 line, const char *format, ...)
	pg_attribute_printf(3, 4);

#endif /* BPSIM_INPUT_H */
