/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The vtysh extension.  vtysh has its commands compiled in and no loader, so
 * hashfib-vtysh preloads this library.  It wraps a function of libfrr that
 * vtysh calls once its own commands are in, and adds ours as commands that are
 * forwarded to zebra.
 */
#include "compat.h"

#include <dlfcn.h>

#define COMMAND(name, function, node, syntax, help)                            \
	DEFSH(COMPAT_VTYSH_ZEBRA, name##_cmd, syntax, help)
#include "commands.def"
#undef COMMAND

/* A pager or shell has no libfrr, and must not be made to load this. */
static void leave_preload(void)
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

void vty_init_vtysh(void)
{
	void (*wrapped)(void) = dlsym(RTLD_NEXT, "vty_init_vtysh");

	leave_preload();
	if (wrapped)
		wrapped();
	if (!compat_version_matches()) {
		fprintf(stderr,
			"hashfib-vtysh: built for FRR %s, not %s; going on as plain vtysh\n",
			FRR_VERSION, compat_running_version());
		return;
	}
#define COMMAND(name, function, node, syntax, help)                            \
	install_element(node, &name##_cmd);
#include "commands.def"
#undef COMMAND
}
