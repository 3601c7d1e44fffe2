/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Finishes the tables' re-setups, one step at a time.  These are the manual
 * ones that follow a rebuild, and those that updates have begun and left
 * unfinished.  Only the main thread may call these functions.
 */
#ifndef HASHFIB_PLUGIN_MIRROR_RESETUPS_H
#define HASHFIB_PLUGIN_MIRROR_RESETUPS_H

#include <stdbool.h>

/* Starts the timer.  It is called once. */
void resetups_install(void);

/* Gives every table that is in sync a manual re-setup, one after another. */
void resetups_start_all(void);

/* Tells whether any of those manual re-setups has yet to end. */
bool resetups_are_pending(void);

#endif
