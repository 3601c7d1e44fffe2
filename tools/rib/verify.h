/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Checks a table's bulk lookup against a reference that is given the same
 * changes.  An answer can change only at a prefix's edge, so each check probes
 * a prefix's first and last address, their outer neighbours, and one within.
 */
#ifndef HASHFIB_TOOLS_RIB_VERIFY_H
#define HASHFIB_TOOLS_RIB_VERIFY_H

#include "fib/hashfib.h"
#include "tools/common/numbering.h"
#include "tools/common/prefix.h"

struct verify;

struct verify_counts {
	uint64_t checked; /* addresses */
	uint64_t mismatches;
};

/* Adds to `counts`, and describes the first mismatches on standard error. */
struct verify *verify_new(enum hashfib_family family, struct hashfib *fib,
			  const struct numbering *nexthops,
			  struct verify_counts *counts);
void verify_free(struct verify *verify);

/*
 * Follows a change: `value` is HASHFIB_NO_ROUTE for a withdrawal, and `old` is
 * what the table said that the prefix had before.
 */
void verify_follow(struct verify *verify, const struct ip_prefix *prefix,
		   uint32_t value, uint32_t old);

void verify_around(struct verify *verify, const struct ip_prefix *prefix);
void verify_table(struct verify *verify);

#endif
