/*
 * trace.c
 *	  Prints one of the synthetic workloads as a trace for bpsim.
 */
#include "postgres_fe.h"

#include "workloads.h"

#define REFERENCES_PER_FRAME 300
#define SEED 2

int
main(int argc, char **argv)
{
	const Workload *workload = argc == 3 ? workload_named(argv[1]) : NULL;
	char *end = NULL;
	long frames = workload ? strtol(argv[2], &end, 10) : 0;
	Stream stream;

	if (frames < 1 || frames > 10000000 || *end != '\0')
	{
		fprintf(stderr, "Usage: %s WORKLOAD BUFFERS\nBUFFERS is 1 to 10000000. Workloads:\n",
				argv[0]);
		for (workload = workloads; workload->name; workload++)
			fprintf(stderr, "  %s\n", workload->name);
		return 2;
	}

	stream = stream_for((uint32) frames, SEED);
	printf("relation,fork,block,op\n");
	while (stream.step < (uint64) frames * REFERENCES_PER_FRAME)
	{
		Reference reference = next_reference(workload, &stream);
		const char *op = reference.created ? "e" : reference.write ? "w" : "r";

		printf("%u,0,%u,%s\n", page_file(reference.page) >> PAGE_FORK_BITS,
			   page_block(reference.page), op);
	}
	return fflush(stdout) != 0;
}
