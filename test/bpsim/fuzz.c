/*
 * fuzz.c
 *	  Mutates sample traces, reads them, and replays whatever is accepted.
 *
 * Usage: fuzz_test [ROUNDS [SEED]], from the project's root.  A sanitizer's report
 * ends it, and the input that caused it is then in the file named on the first line.
 */
#include "postgres_fe.h"

#include <unistd.h>

#include "common/logging.h"

#include "../../bench/bpsim/run.h"
#include "../../bench/bpsim/trace.h"
#include "../tap.h"
#include "policy/registry.h"
#include "policy/sweep.h"

#define MAX_INPUT ((size_t) 3 * MAX_LINE_BYTES)
#define FRAMES 8

typedef struct Bytes
{
	size_t length;
	char data[MAX_INPUT];
} Bytes;

static const char *const samples[] = {
	"relation,fork,block,op\n16384,0,1,r\n16384,1,2,w\n16390,0,7,e\n16384,0,1,r\n",
	"A title\r\n\"Op\";note;Block;Fork;Relation\r\nR;\"two\r\nlines\";1.0;vm;\"a\"\"b\"\r\n# c\r\n",
	"page\n1\n2\n*\n\n3\n18446744056529682431\n1\n",
};

static const char *const tokens[] = {
	"\"",       "\"\"",  ",",        ";",    "\t",           " ",          "\r",
	"\n",       "#",     "*",        "\x1a", "\xef\xbb\xbf", "\xff\xfe",   "\xfe\xff",
	"\xc2\xa0", "block", "relation", "#N/A", ".0",           "4294967296", "18446744073709551616",
};

static pg_prng_state generator;
static char path[MAXPGPATH];
static int fd;

static size_t
below(size_t bound)
{
	return pg_prng_uint64_range(&generator, 0, bound - 1);
}

/* 'data' may lie within 'bytes', at or before 'at'. */
static void
insert(Bytes *bytes, size_t at, const char *data, size_t length, size_t times)
{
	if (length * times > MAX_INPUT - bytes->length)
		return;
	memmove(bytes->data + at + length * times, bytes->data + at, bytes->length - at);
	for (size_t i = 0; i < times; i++)
		memmove(bytes->data + at + i * length, data, length);
	bytes->length += length * times;
}

static void
mutate(Bytes *bytes)
{
	size_t at = below(bytes->length + 1);
	size_t rest = bytes->length - at;
	size_t span = below(Min(rest, 40) + 1);
	const char *token = tokens[below(lengthof(tokens))];

	switch (below(6))
	{
		case 0:
			if (rest > 0)
				bytes->data[at] = (char) below(below(2) ? 256 : 10);
			break;
		case 1:
			memmove(bytes->data + at, bytes->data + at + span, rest - span);
			bytes->length -= span;
			break;
		case 2:
			insert(bytes, at, bytes->data + at, span, 1 + below(4));
			break;
		case 3:
			bytes->length = at;
			break;
		default:
			insert(bytes, at, token, strlen(token), below(50) ? 1 : below(MAX_LINE_BYTES + 4096));
	}
}

/* Returns a fault, or NULL. */
static const char *
replay(Trace *trace, Run *run)
{
	Event events[64];
	size_t count;

	trace_start(trace);
	while ((count = trace_read(trace, events, lengthof(events))) > 0)
	{
		for (size_t i = 0; i < count; i++)
			if (events[i].page == NO_PAGE)
				return "an event has no page";
		run_replay(run, events, count);
	}
	if (run->misses > trace->references)
		return "there are more misses than references";
	return policy_check(run->pool->policy, 0, FRAMES);
}

static bool
is_accepted(const Bytes *bytes)
{
	static Trace trace;
	static Run run;
	static jmp_buf on_error;
	size_t kind = below(policy_kind_count + 1);
	volatile bool accepted = false;

	if (pwrite(fd, bytes->data, bytes->length, 0) != bytes->length ||
		ftruncate(fd, (off_t) bytes->length) != 0)
		pg_fatal("could not write \"%s\": %m", path);
	memset(&trace, 0, sizeof(trace));
	run = (Run){.config =
					policy_default_config(kind ? policy_kinds[kind - 1] : &policy_sweep, FRAMES)};
	run_start(&run, below(2));
	input_open(&trace.input, path);
	trace.input.on_error = &on_error;

	if (setjmp(on_error) == 0)
	{
		const char *fault = replay(&trace, &run);

		if (fault != NULL)
			pg_fatal("%s: %s", run.config.kind->name, fault);
		accepted = true;
	}
	close(trace.input.fd);
	relations_free(&trace.relations);
	run_free(&run);
	return accepted;
}

/* Mutants that were all accepted, or all refused, would show that the fuzzer is blind. */
static void
fuzz(const char *title, const Bytes *sample, long rounds)
{
	static Bytes mutant;
	long accepted = 0;

	for (long round = 0; round < rounds; round++)
	{
		mutant.length = 0;
		insert(&mutant, 0, sample->data, sample->length, 1);
		for (size_t changes = 1 + below(4); changes > 0; changes--)
			mutate(&mutant);
		accepted += is_accepted(&mutant);
	}
	ok(is_accepted(sample) && accepted > 0 && accepted < rounds, "%s: %ld of %ld mutants accepted",
	   title, accepted, rounds);
}

static void
encode(Bytes *bytes, const char *text, int unit, bool big_endian)
{
	memset(bytes, 0, sizeof(*bytes));
	for (; *text != '\0'; text++, bytes->length += unit)
		bytes->data[bytes->length + (big_endian ? unit - 1 : 0)] = *text;
}

int
main(int argc, char **argv)
{
	static Bytes sample;
	long rounds = argc > 1 ? strtol(argv[1], NULL, 10) : 1500;
	const char *directory = getenv("TMPDIR");
	FILE *capture = fopen("test/bpsim/data/version1.bpt", "rb");

	pg_logging_init(argv[0]);
	pg_prng_seed(&generator, argc > 2 ? strtoull(argv[2], NULL, 10) : 1);
	snprintf(path, sizeof(path), "%s/bpsim-fuzz.XXXXXX", directory ? directory : "/tmp");
	fd = mkstemp(path);
	if (fd < 0 || capture == NULL)
		pg_fatal("could not create a temporary file, or open the sample capture: %m");
	printf("# %s\n", path);
	fflush(stdout);

	for (int i = 0; i < lengthof(samples); i++)
		for (int unit = 1; unit <= 4; unit *= 2)
		{
			encode(&sample, samples[i], unit, i % 2);
			fuzz(unit == 1 ? "text" : "wide text", &sample, rounds);
		}
	sample.length = fread(sample.data, 1, MAX_INPUT, capture);
	fclose(capture);
	fuzz("capture", &sample, 2 * rounds);
	unlink(path);
	return done_testing();
}
