/*
 * failing_writes.c
 *	  For LD_PRELOAD: while the data directory holds a file named "fail_writes",
 *	  one write in eight to a relation's file fails.
 */
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

#define ONE_IN 8

static bool
is_relation_file(int fd)
{
	char link[32];
	char path[PATH_MAX] = "";

	(void) snprintf(link, sizeof(link), "/proc/self/fd/%d", fd);
	return readlink(link, path, sizeof(path) - 1) > 0 && strstr(path, "/pgdata/base/") != NULL;
}

/* Sets errno if so.  Every server process works in the data directory. */
static bool
should_fail(int fd)
{
	static unsigned writes;
	int saved_errno = errno;
	bool fail = access("fail_writes", F_OK) == 0 && is_relation_file(fd) && ++writes % ONE_IN == 0;

	errno = !fail ? saved_errno : writes / ONE_IN % 2 ? EIO : ENOSPC;
	return fail;
}

ssize_t
pwrite(int fd, const void *data, size_t size, off_t offset)
{
	static typeof(pwrite) *next;

	if (next == NULL)
		next = (typeof(next)) dlsym(RTLD_NEXT, "pwrite");
	return should_fail(fd) ? -1 : next(fd, data, size, offset);
}

ssize_t
pwritev(int fd, const struct iovec *parts, int count, off_t offset)
{
	static typeof(pwritev) *next;

	if (next == NULL)
		next = (typeof(next)) dlsym(RTLD_NEXT, "pwritev");
	return should_fail(fd) ? -1 : next(fd, parts, count, offset);
}
