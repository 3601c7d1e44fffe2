/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A command that takes many turns of zebra's main loop.  vtysh waits for the
 * answer while zebra goes on with its work.
 */
#ifndef HASHFIB_PLUGIN_UI_DEFERRED_H
#define HASHFIB_PLUGIN_UI_DEFERRED_H

#include "plugin/common/compat.h"

/* Unlike CMD_WARNING, this makes `vtysh -c` exit with status 1. */
#define REFUSED CMD_WARNING_CONFIG_FAILED

#define DEFERRED_DONE (-1)

struct deferred_type {
	/* Returns the milliseconds until the next step, or DEFERRED_DONE. */
	long (*step)(void *state);
	/* Prints the answer, and returns the command's status. */
	int (*answer)(void *state, struct vty *vty);
	/* May be NULL.  The only call to come if the client leaves early. */
	void (*release)(void *state);
};

/* Only vtysh can wait: a telnet session gets its prompt back at once. */
bool deferred_is_possible(const struct vty *vty);

/* Owns `state` from here on.  A command returns what this returns. */
int deferred_start(struct vty *vty, const struct deferred_type *type,
		   void *state);

void deferred_release_all(void);

#endif
