/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Checks a table's bulk lookup against a reference that is given the same
 * changes.  An answer can change only at the edge of a prefix, so a check looks
 * up the prefix's first and last address, the two just outside it, and a random
 * one within.
 */
#ifndef HASHFIB_TOOLS_RIB_VERIFY_H
#define HASHFIB_TOOLS_RIB_VERIFY_H

#include "tools/common/numbering.h"
#include "tools/common/prefix.h"

struct verify;

struct verify_counts {
	uint64_t checked; /* addresses */
	uint64_t mismatches;
};

/*
 * Makes a verifier, which adds its results to `counts` and describes the first
 * mismatches on standard error.
 */
struct verify *verify_new(enum hashfib_family family, struct hashfib *fib,
			  const struct numbering *nexthops,
			  struct verify_counts *counts);
void verify_free(struct verify *verify);

/*
 * Applies a change to the reference.  `value` is HASHFIB_NO_ROUTE for a
 * withdrawal.  `old` is the prefix's former value according to the table, and
 * is checked too.
 */
void verify_follow(struct verify *verify, const struct ip_prefix *prefix,
		   uint32_t value, uint32_t old);

/* Checks the addresses at the edges of one prefix. */
void verify_around(struct verify *verify, const struct ip_prefix *prefix);

/* Checks every prefix, and the number of prefixes. */
void verify_table(struct verify *verify);

#endif
