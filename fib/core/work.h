/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Long jobs are done in steps, each with a budget of work.  One unit is about a
 * hash and a read from the cache, which takes a few nanoseconds.  Counting
 * units rather than time keeps runs repeatable.
 */
#ifndef HASHFIB_CORE_WORK_H
#define HASHFIB_CORE_WORK_H

#include "fib/base/util.h"

/* The cost of a cache miss. */
#define WORK_MISS 8
#define WORK_UNLIMITED INT64_MAX

/* Takes `cost` from the budget.  Returns false if it was already used up. */
static inline bool work_take(int64_t *work, int64_t cost)
{
	if (*work <= 0)
		return false;
	*work -= cost;
	return true;
}

#endif
