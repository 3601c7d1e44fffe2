/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * hashfib_vtysh.so, which runs on vtysh's main thread.  vtysh has its commands
 * compiled in and cannot load modules, so hashfib-vtysh preloads this library.
 * It wraps a function of libfrr that vtysh calls after it has installed its own
 * commands, and there adds hashfib's if they were built for this FRR.
 */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "plugin/loader/builds.h"

/*
 * Takes this library out of LD_PRELOAD, where it is the last entry, so that a
 * pager or shell that vtysh starts does not load it.
 */
__attribute__((constructor)) static void leave_preload(void)
{
	const char *preload = getenv("LD_PRELOAD");
	const char *ours = preload ? strrchr(preload, ':') : NULL;
	char *others = ours ? strndup(preload, ours - preload) : NULL;

	if (others)
		setenv("LD_PRELOAD", others, 1);
	else
		unsetenv("LD_PRELOAD");
	free(others);
}

void vty_init_vtysh(void);

void vty_init_vtysh(void)
{
	void (*wrapped)(void) = dlsym(RTLD_NEXT, "vty_init_vtysh");
	void (*install)(void);
	char why[BUILDS_WHY_SIZE];

	if (wrapped)
		wrapped();
	install = builds_load("commands.so", "hashfib_vtysh_install", why);
	if (install)
		install();
	else
		fprintf(stderr, "hashfib-vtysh: %s; going on as plain vtysh\n",
			why);
}
