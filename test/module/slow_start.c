/*
 * slow_start.c
 *	  For LD_PRELOAD: a process of the server waits before it ignores SIGHUP, as if it had
 *	  lost the CPU, for as long as the file "hold" is in the data directory.
 */
#include <dlfcn.h>
#include <signal.h>
#include <stddef.h>
#include <unistd.h>

typedef int (*Sigaction)(int, const struct sigaction *, struct sigaction *);

__attribute__((visibility("default"))) int
sigaction(int sig, const struct sigaction *act, struct sigaction *oact)
{
	if (sig == SIGHUP && act != NULL && act->sa_handler == SIG_IGN)
		while (access("hold", F_OK) == 0)
			usleep(10000);
	return ((Sigaction) dlsym(RTLD_NEXT, "sigaction"))(sig, act, oact);
}
