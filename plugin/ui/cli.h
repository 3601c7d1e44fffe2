/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The commands of commands.def, as zebra runs them. */
#ifndef HASHFIB_PLUGIN_UI_CLI_H
#define HASHFIB_PLUGIN_UI_CLI_H

void cli_install(void);

#endif
