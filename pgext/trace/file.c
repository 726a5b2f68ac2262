/*
 * file.c
 *	  Writes a new file, but never into the last of the space that the server needs.
 *
 * A server that cannot write its WAL panics, so on its own disks it is too late to
 * stop when a write fails.
 */
#include "postgres.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "access/xlog.h"
#include "access/xlog_internal.h"
#include "storage/fd.h"

#include "trace/file.h"

#define MEGABYTE (UINT64CONST(1024) * 1024)
#define DATA_RESERVE_MB 256

static void
note_failure(TraceFile *file, const char *action)
{
	if (file->error_number != 0)
		return;
	file->error_number = errno;
	snprintf(file->error, sizeof(file->error), "could not %s the file: %m", action);
}

static bool
shares_disk(const TraceFile *file, const char *directory)
{
	struct stat ours;
	struct stat theirs;

	return fstat(file->fd, &ours) == 0 && stat(directory, &theirs) == 0 &&
		   ours.st_dev == theirs.st_dev;
}

TraceFile
trace_file_create(const char *path)
{
	TraceFile file = {.fd = BasicOpenFile(path, O_WRONLY | O_CREAT | O_EXCL | PG_BINARY)};

	if (file.fd < 0)
		note_failure(&file, "create");
	else
	{
		file.shares_wal_disk = shares_disk(&file, XLOGDIR);
		file.shares_data_disk = shares_disk(&file, "base");
	}
	return file;
}

static void
check_reserve(TraceFile *file)
{
	int reserve = Max(file->shares_wal_disk ? max_wal_size_mb : 0,
					  file->shares_data_disk ? DATA_RESERVE_MB : 0);
	struct statvfs disk;

	/* Some file systems give no size at all. */
	if (fstatvfs(file->fd, &disk) != 0 || disk.f_blocks == 0 ||
		(uint64) disk.f_bavail * disk.f_frsize >= reserve * MEGABYTE)
		return;
	file->error_number = ENOSPC;
	snprintf(file->error, sizeof(file->error),
			 "less than %d MB is free on a disk that the server itself needs", reserve);
}

void
trace_file_write(TraceFile *file, const void *data, size_t length)
{
	if (file->error_number == 0 && length > 0)
		check_reserve(file);

	for (size_t done = 0; done < length && file->error_number == 0;)
	{
		ssize_t written = write(file->fd, (const char *) data + done, length - done);

		if (written == 0)
			errno = ENOSPC;
		if (written > 0)
		{
			done += written;
			file->size += written;
		}
		else if (errno != EINTR)
			note_failure(file, "write");
	}
}

void
trace_file_close(TraceFile *file)
{
	if (file->fd < 0)
		return;
	if (pg_fsync(file->fd) != 0)
		note_failure(file, "flush");
	if (close(file->fd) != 0)
		note_failure(file, "close");
	file->fd = -1;
}
