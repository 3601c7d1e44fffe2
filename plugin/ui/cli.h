/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The commands of commands.def, as zebra runs them on its main thread. */
#ifndef HASHFIB_PLUGIN_UI_CLI_H
#define HASHFIB_PLUGIN_UI_CLI_H

/* Adds the commands to zebra's command tree. */
void cli_install(void);

#endif
