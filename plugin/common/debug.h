/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The module's debug log and its messages at start.  Either thread may log.
 * The switches of `debug hashfib` are never saved in the configuration.
 */
#ifndef HASHFIB_PLUGIN_COMMON_DEBUG_H
#define HASHFIB_PLUGIN_COMMON_DEBUG_H

#include "plugin/common/compat.h"

enum debug_kind {
	DEBUG_EVENTS = 1 << 0,
	DEBUG_ROUTES = 1 << 1,
};

/* `kinds` is one or more of enum debug_kind, joined with "|". */
void debug_set(unsigned int kinds, bool on);
bool debug_is_on(enum debug_kind kind);

/* The arguments are evaluated only if the line is logged. */
#define debug_log(kind, ...)                                                   \
	do {                                                                   \
		if (debug_is_on(kind))                                         \
			zlog_debug("hashfib: " __VA_ARGS__);                   \
	} while (0)

/*
 * Logs an error while zebra starts.  The `log` lines of frr.conf are not in
 * force yet, and FRR's start script discards standard error, so only syslog is
 * sure to keep the message.
 */
#define log_at_start(...)                                                      \
	do {                                                                   \
		syslog(LOG_DAEMON | LOG_ERR, __VA_ARGS__);                     \
		zlog_err(__VA_ARGS__);                                         \
	} while (0)

/*
 * Such an error is easily missed, so it is logged again once the configuration
 * has been read, and then every hour.
 */
#define FIRST_REMINDER_MS 5000
#define REMINDER_MS (60L * 60 * 1000)

#endif
