/*
 * input.c
 *	  Reads a file or standard input, through gzip, xz or zstd if its first bytes call for it.
 *
 * The decompressors run as child processes, so that bpsim needs no library that
 * PostgreSQL might have been built without.
 */
#include "postgres_fe.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/logging.h"

#include "input.h"

#define EXIT_NOT_RUN 127

static const struct
{
	const char *magic;
	size_t length;
	const char *name;
	bool readable;
} packings[] = {
	{"\x1f\x8b", 2, "gzip", true},
	{"\xfd\x37\x7a\x58\x5a\x00", 6, "xz", true},
	{"\x28\xb5\x2f\xfd", 4, "zstd", true},
	{"\x50\x2a\x4d\x18", 4, "zstd", true}, /* pzstd begins with a skippable frame */
	{"\x04\x22\x4d\x18", 4, "lz4", false},
	{"BZh", 3, "bzip2", false},
	{"PK\x03\x04", 4, "zip", false},
};

static void report(const Input *input, enum pg_log_level level, uint64 line, const char *format,
				   va_list arguments) pg_attribute_printf(4, 0);

static void
report(const Input *input, enum pg_log_level level, uint64 line, const char *format,
	   va_list arguments)
{
	char message[512];

	vsnprintf(message, sizeof(message), format, arguments);
	if (input->on_error)
		return;
	if (line > 0)
		pg_log_generic(level, PG_LOG_PRIMARY, "%s:%" PRIu64 ": %s", input->name, line, message);
	else
		pg_log_generic(level, PG_LOG_PRIMARY, "%s: %s", input->name, message);
}

void
input_fail(Input *input, uint64 line, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	report(input, PG_LOG_ERROR, line, format, arguments);
	va_end(arguments);
	if (input->on_error)
		longjmp(*input->on_error, 1);
	exit(EXIT_FAILURE);
}

void
input_warn(const Input *input, uint64 line, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	report(input, PG_LOG_WARNING, line, format, arguments);
	va_end(arguments);
}

/* 'input' must be zeroed. */
void
input_open(Input *input, const char *path)
{
	bool standard = strcmp(path, "-") == 0;

	input->name = standard ? "standard input" : path;
	input->fd = standard ? STDIN_FILENO : open(path, O_RDONLY);
	if (input->fd < 0)
		input_fail(input, 0, "could not open: %m");
}

static int
wait_for(Input *input, pid_t child)
{
	int status;

	if (waitpid(child, &status, 0) < 0)
		input_fail(input, 0, "could not wait for a child process: %m");
	return status;
}

/* The end of the output is the end of the trace only if all went well. */
static void
check_decompressor(Input *input)
{
	int status = wait_for(input, input->decompressor_pid);

	if (WIFEXITED(status) && WEXITSTATUS(status) == EXIT_NOT_RUN)
		input_fail(input, 0, "is compressed with %s, which could not be run: install it",
				   input->decompressor);
	if (status != 0)
		input_fail(input, 0, "%s could not decompress it: %s", input->decompressor,
				   wait_result_to_str(status));
	if (wait_for(input, input->feeder_pid) != 0)
		input_fail(input, 0, "could not be read to its end");
}

/* Returns the number of unread bytes, which is below 'wanted' only at the end. */
size_t
input_fill(Input *input, size_t wanted)
{
	while (input->end - input->start < wanted && !input->at_end)
	{
		ssize_t count;

		memmove(input->buffer, input->buffer + input->start, input->end - input->start);
		input->end -= input->start;
		input->start = 0;

		count = read(input->fd, input->buffer + input->end, sizeof(input->buffer) - input->end);
		if (count < 0)
			input_fail(input, 0, "could not read: %m");
		input->end += count;
		input->at_end = count == 0;
		if (input->at_end && input->decompressor)
			check_decompressor(input);
	}
	return input->end - input->start;
}

bool
input_begins_with(Input *input, const char *bytes, size_t length)
{
	return input_fill(input, length) >= length &&
		   memcmp(input->buffer + input->start, bytes, length) == 0;
}

/* Like fork(), with a pipe from the child's standard output that becomes the input. */
static pid_t
fork_filter(Input *input)
{
	int ends[2];
	pid_t child;

	if (pipe(ends) < 0)
		input_fail(input, 0, "could not create a pipe: %m");
	child = fork();
	if (child < 0)
		input_fail(input, 0, "could not start a process: %m");

	if (child == 0 && dup2(ends[1], STDOUT_FILENO) < 0)
		_exit(EXIT_FAILURE);
	close(ends[1]);
	close(child == 0 ? ends[0] : input->fd);
	if (child != 0)
		input->fd = ends[0];
	return child;
}

/* A pipe cannot be rewound, so a child passes on what we have read, and then the rest. */
pg_noreturn static void
feed(Input *input)
{
	while (input_fill(input, 1) > 0)
	{
		ssize_t count =
			write(STDOUT_FILENO, input->buffer + input->start, input->end - input->start);

		if (count < 0)
			_exit(EXIT_FAILURE);
		input->start += count;
	}
	_exit(EXIT_SUCCESS);
}

static void
start_decompressor(Input *input, const char *program)
{
	input->feeder_pid = fork_filter(input);
	if (input->feeder_pid == 0)
		feed(input);

	input->decompressor_pid = fork_filter(input);
	if (input->decompressor_pid == 0)
	{
		if (dup2(input->fd, STDIN_FILENO) >= 0)
			execlp(program, program, "-d", "-c", (char *) NULL);
		_exit(EXIT_NOT_RUN);
	}
	input->decompressor = program;
	input->start = input->end = 0;
	input->at_end = false;
}

void
input_decompress(Input *input)
{
	for (int i = 0; i < lengthof(packings); i++)
	{
		if (!input_begins_with(input, packings[i].magic, packings[i].length))
			continue;
		if (!packings[i].readable)
			input_fail(input, 0, "is packed with %s: unpack it, or use gzip, xz or zstd",
					   packings[i].name);
		start_decompressor(input, packings[i].name);
		return;
	}
}
