/* SPDX-License-Identifier: GPL-2.0-or-later */
/* `debug hashfib`: for any thread, and never part of the configuration. */
#ifndef HASHFIB_PLUGIN_DEBUG_H
#define HASHFIB_PLUGIN_DEBUG_H

#include "compat.h"

enum debug_kind {
	DEBUG_EVENTS = 1 << 0,
	DEBUG_ROUTES = 1 << 1,
};

/* Adds our lines to `show debugging`. */
void debug_install(void);

void debug_set(unsigned int kinds, bool on);
bool debug_is_on(enum debug_kind kind);

/* The arguments are evaluated only if the line is logged. */
#define debug_log(kind, ...)                                                   \
	do {                                                                   \
		if (debug_is_on(kind))                                         \
			zlog_debug("hashfib: " __VA_ARGS__);                   \
	} while (0)

#endif
