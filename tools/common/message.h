/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Warnings, fatal errors, progress and exit statuses of the command. */
#ifndef HASHFIB_TOOLS_COMMON_MESSAGE_H
#define HASHFIB_TOOLS_COMMON_MESSAGE_H

#include "fib/base/util.h"

#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))

enum exit_status {
	EXIT_DONE,
	EXIT_CHECK_FAILED,
	EXIT_BAD_INPUT,
};

/* Writes a line to standard error. */
void warning(const char *format, ...) PRINTF_LIKE(1);

/* Writes a line to standard error, and exits with EXIT_BAD_INPUT. */
_Noreturn void die(const char *format, ...) PRINTF_LIKE(1);

/* Flushes standard output, and dies if anything written to it was lost. */
void flush_output(void);

/* A tight loop reports its progress only once in this many iterations. */
#define PROGRESS_STRIDE 16384

/*
 * If standard error is a terminal, shows "WHAT: COUNT UNIT (PERCENT%)" there
 * until status_line_clear() or a message erases it.  A negative `fraction` is
 * unknown, and is left out.
 */
void progress_show(const char *what, uint64_t count, const char *unit,
		   double fraction);

/*
 * Shows a line on the terminal until the next such line or any message replaces
 * it.  The text must fit the terminal's width.
 */
void status_line_show(const char *text);

/* Erases that line, if there is one. */
void status_line_clear(void);

bool status_line_is_shown(void);

#endif
