/* SPDX-License-Identifier: GPL-2.0-or-later */
/* `debug hashfib`: for any thread, and never part of the configuration. */
#ifndef HASHFIB_PLUGIN_COMMON_DEBUG_H
#define HASHFIB_PLUGIN_COMMON_DEBUG_H

#include "plugin/common/compat.h"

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

/*
 * At start the `log` lines of frr.conf are not in force yet, and FRR's start
 * script discards standard error: only syslog is sure to keep a message.
 */
#define log_at_start(...)                                                      \
	do {                                                                   \
		syslog(LOG_DAEMON | LOG_ERR, __VA_ARGS__);                     \
		zlog_err(__VA_ARGS__);                                         \
	} while (0)

/* So such a message is repeated: once the configuration is in, then hourly. */
#define FIRST_REMINDER_MS 5000
#define REMINDER_MS (60L * 60 * 1000)

#endif
