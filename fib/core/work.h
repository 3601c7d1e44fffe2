/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Long jobs go in steps of so much work.  The unit is a hash and a read from
 * the cache, a few nanoseconds; counting it keeps runs repeatable.
 */
#ifndef HASHFIB_CORE_WORK_H
#define HASHFIB_CORE_WORK_H

#include "fib/base/util.h"

#define WORK_MISS 8
#define WORK_UNLIMITED INT64_MAX

/* False if none was left. */
static inline bool work_take(int64_t *work, int64_t cost)
{
	if (*work <= 0)
		return false;
	*work -= cost;
	return true;
}

#endif
