/*
 * spool.c
 *	  The file has no name, so it goes away however bpsim ends.
 */
#include "postgres_fe.h"

#include <unistd.h>

#include "common/logging.h"

#include "spool.h"

pg_noreturn static void
fail(const Spool *spool, const char *action)
{
	pg_log_error("could not %s a temporary file in \"%s\": %m", action, spool->directory);
	pg_log_error_hint("opt and a warm-up in percent need %zu bytes for each event. Set TMPDIR to "
					  "a directory with room.",
					  sizeof(Event));
	exit(EXIT_FAILURE);
}

Spool
spool_create(void)
{
	const char *chosen = getenv("TMPDIR");
	Spool spool = {.directory = chosen && chosen[0] != '\0' ? chosen : "/tmp"};
	char *path = psprintf("%s/bpsim.XXXXXX", spool.directory);

	spool.fd = mkstemp(path);
	if (spool.fd < 0 || unlink(path) < 0)
		fail(&spool, "create");
	pg_free(path);
	return spool;
}

static void
transfer(Spool *spool, bool writing, uint64 position, Event *events, size_t count)
{
	for (size_t done = 0, size = count * sizeof(Event); done < size;)
	{
		off_t offset = (off_t) (position * sizeof(Event) + done);
		ssize_t moved = writing ? pwrite(spool->fd, (char *) events + done, size - done, offset)
								: pread(spool->fd, (char *) events + done, size - done, offset);

		if (moved == 0)
			errno = EIO;
		if (moved <= 0)
			fail(spool, writing ? "write" : "read");
		done += moved;
	}
}

void
spool_write(Spool *spool, uint64 position, Event *events, size_t count)
{
	transfer(spool, true, position, events, count);
	spool->length = Max(spool->length, position + count);
}

void
spool_read(Spool *spool, uint64 position, Event *events, size_t count)
{
	transfer(spool, false, position, events, count);
}
