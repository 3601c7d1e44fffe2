/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Adds the commands of commands.def to vtysh, which forwards them to zebra.
 * This runs in vtysh's only thread, where loader/vtysh.c calls it.
 */
#include "plugin/common/compat.h"

#define COMMAND(name, function, node, syntax, help)                            \
	DEFSH(COMPAT_VTYSH_ZEBRA, name##_cmd, syntax, help)
#include "plugin/ui/commands.def"
#undef COMMAND

void hashfib_vtysh_install(void);

void hashfib_vtysh_install(void)
{
	if (!compat_version_matches()) {
		fprintf(stderr,
			"hashfib-vtysh: built for FRR %s, not %s; going on as plain vtysh\n",
			FRR_VERSION, compat_running_version());
		return;
	}
#define COMMAND(name, function, node, syntax, help)                            \
	install_element(node, &name##_cmd);
#include "plugin/ui/commands.def"
#undef COMMAND
}
