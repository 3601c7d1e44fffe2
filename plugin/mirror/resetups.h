/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Takes the tables' re-setups to their end, a step at a time: the manual ones
 * that follow a rebuild, and those that the updates have left unfinished.  Main
 * thread only.
 */
#ifndef HASHFIB_PLUGIN_MIRROR_RESETUPS_H
#define HASHFIB_PLUGIN_MIRROR_RESETUPS_H

#include <stdbool.h>

void resetups_install(void);

/* Gives every sound table a manual re-setup, one table after another. */
void resetups_start_all(void);

/* Whether some of those have yet to end. */
bool resetups_are_pending(void);

#endif
