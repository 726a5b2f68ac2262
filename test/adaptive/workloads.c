/*
 * workloads.c
 *	  Patterns that defeat one simple policy or another.  Sizes are in pools.
 */
#include "postgres_fe.h"

#include <math.h>

#include "workloads.h"

static uint32
pools(const Stream *stream, double size)
{
	return (uint32) ceil(stream->frames * size);
}

static bool
chance(Stream *stream, double probability)
{
	return pg_prng_double(&stream->random) < probability;
}

static uint32
uniform(Stream *stream, double size)
{
	return scale_to(pg_prng_uint32(&stream->random), pools(stream, size));
}

/* Close to Zipf's law with exponent 1. */
static uint32
skewed(Stream *stream, uint32 bound)
{
	return (uint32) pow(bound + 1, pg_prng_double(&stream->random)) - 1;
}

static Reference
read_of(uint32 relation, uint32 block)
{
	return (Reference){.page = page_id(relation, 0, block)};
}

/* The number of the present phase, if each has so many references per frame. */
static uint32
phase(const Stream *stream, double length)
{
	return (uint32) (stream->step / pools(stream, length));
}

static Reference
hot_set_that_jumps(Stream *stream, double size, double share, double phase_length)
{
	uint32 start = phase(stream, phase_length) * pools(stream, size);
	uint32 block = chance(stream, share) ? start + uniform(stream, size) : uniform(stream, 40);

	return read_of(1, block % pools(stream, 40));
}

static Reference
fast_jumps(Stream *stream)
{
	return hot_set_that_jumps(stream, 0.5, 0.9, 5);
}

static Reference
slow_jumps(Stream *stream)
{
	return hot_set_that_jumps(stream, 0.7, 0.9, 60);
}

/* Here LRU is as good as knowing the future. */
static Reference
clean_jumps(Stream *stream)
{
	return hot_set_that_jumps(stream, 0.8, 1, 20);
}

static Reference
fast_drift(Stream *stream)
{
	return read_of(1, (uint32) (stream->step / 5) + uniform(stream, 0.8));
}

static Reference
slow_drift(Stream *stream)
{
	return read_of(1, (uint32) (stream->step / 40) + uniform(stream, 0.9));
}

/* The pool only just holds it, so every page that has gone cold must be noticed at once. */
static Reference
tight_drift(Stream *stream)
{
	return read_of(1, (uint32) (stream->step / 100) + uniform(stream, 1));
}

static Reference
moving_skew(Stream *stream)
{
	uint32 start = phase(stream, 30) * pools(stream, 3.3);

	return read_of(1, (start + skewed(stream, pools(stream, 20))) % pools(stream, 20));
}

static Reference
loop(Stream *stream)
{
	return read_of(1, (uint32) (stream->step % pools(stream, 1.1)));
}

/* The cached part of the loop comes round in bursts, with only misses in between. */
static Reference
long_loop(Stream *stream)
{
	uint32 length = pools(stream, 1.7);

	if (chance(stream, 0.25))
		return read_of(1, length + uniform(stream, 36));
	return read_of(1, stream->position++ % length);
}

/* A third of the references are scans, through the same relation and with no ring. */
static Reference
range_scans(Stream *stream)
{
	uint32 size = pools(stream, 20);

	if (stream->remaining == 0 && chance(stream, 1.0 / stream->frames))
	{
		stream->position = uniform(stream, 20);
		stream->remaining = uniform(stream, 1);
	}
	if (stream->remaining == 0)
		return read_of(1, (uint32) (skewed(stream, size) * UINT64CONST(1000003) % size));
	stream->remaining--;
	return read_of(1, stream->position++ % size);
}

static Reference
append(Stream *stream)
{
	return (Reference){.page = page_id(2, 0, stream->position++), .write = true, .created = true};
}

/* Each page of the queue is written, and read once more much later. */
static Reference
queue(Stream *stream)
{
	uint32 lag = pools(stream, 0.4);

	if (stream->step % 8 == 0)
		return append(stream);
	if (stream->step % 8 == 1 && stream->position > lag)
		return read_of(2, stream->position - lag);
	return read_of(1, skewed(stream, pools(stream, 20)));
}

/* A growing table whose newest pages are the most read. */
static Reference
latest(Stream *stream)
{
	if (stream->step % 20 == 0)
		return append(stream);
	return read_of(2, stream->position - 1 - skewed(stream, stream->position));
}

/* Two tables swap roles: one fits in the pool, and the other is far too large. */
static Reference
swapping_tables(Stream *stream)
{
	uint32 small = phase(stream, 50) % 2;

	if (chance(stream, 0.5))
		return read_of(1 + small, uniform(stream, 0.8));
	return read_of(2 - small, uniform(stream, 50));
}

static Reference
many_relations(Stream *stream)
{
	return read_of(1 + skewed(stream, 100000), pg_prng_uint32(&stream->random) % 4);
}

/* No policy can do better than another, but one can write less. */
static Reference
uniform_writes(Stream *stream)
{
	Reference reference = read_of(1, uniform(stream, 3));

	reference.write = page_block(reference.page) % 4 == 0;
	return reference;
}

/* Even the pages that do not fit are used often, so frequencies tend to saturate. */
static Reference
gentle_skew(Stream *stream)
{
	return read_of(1, (uint32) (uniform(stream, 1.6) * pg_prng_double(&stream->random)));
}

const Workload workloads[] = {
	{"fast_jumps", fast_jumps, 1.02},
	{"slow_jumps", slow_jumps, 1.02},
	{"clean_jumps", clean_jumps, 1.02},
	{"fast_drift", fast_drift, 1.02},
	{"slow_drift", slow_drift, 1.02},
	{"tight_drift", tight_drift, 1.02},
	{"moving_skew", moving_skew, 1.02},
	{"loop", loop, 0.3},
	{"long_loop", long_loop, 0.68},
	{"range_scans", range_scans, 0.95},
	{"queue", queue, 0.9},
	{"latest", latest, 1.02},
	{"swapping_tables", swapping_tables, 0.85},
	{"many_relations", many_relations, 0.95},
	{"uniform_writes", uniform_writes, 1.01},
	{"gentle_skew", gentle_skew, 0.9},
	{NULL},
};

const Workload *
workload_named(const char *name)
{
	for (const Workload *workload = workloads; workload->name; workload++)
		if (strcmp(workload->name, name) == 0)
			return workload;
	return NULL;
}

Stream
stream_for(uint32 frames, uint64 seed)
{
	Stream stream = {.frames = frames};

	pg_prng_seed(&stream.random, seed);
	return stream;
}

Reference
next_reference(const Workload *workload, Stream *stream)
{
	Reference reference = workload->next(stream);

	stream->step++;
	return reference;
}
