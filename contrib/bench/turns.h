/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Times a side's lookups on a list of addresses. */
#ifndef BENCH_TURNS_H
#define BENCH_TURNS_H

#include "bench.h"

/* A position in the list of addresses, which both sides advance. */
struct cursor {
	const struct settings *settings;
	const struct traffic *traffic;
	size_t next;
};

/*
 * Measures the `variants`, which end with NULL, and returns the fastest method.
 * The burst is the given one, unless that is BEST_BATCH.  The result's variant
 * is NULL if this processor runs none of them.
 */
struct method fastest_method(struct cursor *cursor, struct side *side,
			     const char *const *variants, struct burst burst);

/* Returns millions of lookups a second, of both threads if there are two. */
double take_turn(struct cursor *cursor, struct side *side,
		 struct method method);

#endif
