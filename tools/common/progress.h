/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Shows a line of progress on standard error, if that is a terminal. */
#ifndef HASHFIB_TOOLS_COMMON_PROGRESS_H
#define HASHFIB_TOOLS_COMMON_PROGRESS_H

#include "tools/common/message.h"

/* A tight loop reports its progress only once in this many iterations. */
#define PROGRESS_STRIDE 16384

/*
 * Shows "WHAT: COUNT UNIT (PERCENT%)", until status_line_clear() or a message
 * erases it.  A negative `fraction` is unknown, and is left out.
 */
void progress_show(const char *what, uint64_t count, const char *unit,
		   double fraction);

#endif
