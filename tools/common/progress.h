/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One line of progress on standard error, when that is a terminal. */
#ifndef HASHFIB_TOOLS_COMMON_PROGRESS_H
#define HASHFIB_TOOLS_COMMON_PROGRESS_H

#include "tools/common/message.h"

/* Callers with a tight loop report once in this many turns. */
#define PROGRESS_STRIDE 16384

/* Shows "WHAT: COUNT UNIT (SHARE%)"; a negative share is unknown. */
void progress_show(const char *what, uint64_t count, const char *unit,
		   double fraction);

#endif
