/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Looks up prefixes longer than /24 or /48.  They are rare, so a bulk lookup
 * collects the addresses that need them, and handles those together.
 */
#ifndef HASHFIB_HASHED_KERNELS_LONG_LOOKUP_H
#define HASHFIB_HASHED_KERNELS_LONG_LOOKUP_H

#include "fib/engines/hashed/layout.h"

/* This many addresses are collected, so that their cache misses overlap. */
#define LONG_LOOKUP_ROOM 12

struct long_address {
	struct address address;
	/* A leaf that is found replaces this one. */
	uint32_t *leaf;
	/* The set of levels that are still to be probed. */
	uint32_t levels;
};

struct long_lookup {
	const struct layout *layout;
	size_t count;
	uint32_t fetches;
	struct long_address pending[LONG_LOOKUP_ROOM];
};

/* These look up every collected address, store its leaf, and empty the list. */
void long_lookup_run_ipv4(struct long_lookup *long_lookup);
void long_lookup_run_ipv6(struct long_lookup *long_lookup);

hot_inline void long_lookup_run(struct long_lookup *long_lookup,
				const struct family *family)
{
	if (is_ipv4(family))
		long_lookup_run_ipv4(long_lookup);
	else
		long_lookup_run_ipv6(long_lookup);
}

hot_inline void long_lookup_begin(struct long_lookup *long_lookup,
				  const struct layout *layout)
{
	long_lookup->layout = layout;
	long_lookup->count = 0;
	long_lookup->fetches = 0;
}

hot_inline void long_lookup_add(struct long_lookup *long_lookup,
				const struct family *family,
				struct address address, uint32_t *leaf)
{
	uint32_t levels = long_levels_for(long_lookup->layout, family, address);

	long_lookup->pending[long_lookup->count] =
		(struct long_address){ address, leaf, levels };
	long_lookup->count += levels != 0;
	if (long_lookup->count == LONG_LOOKUP_ROOM)
		long_lookup_run(long_lookup, family);
}

/* Looks up what is still collected.  Returns how many keys were fetched. */
hot_inline uint32_t long_lookup_end(struct long_lookup *long_lookup,
				    const struct family *family)
{
	if (long_lookup->count)
		long_lookup_run(long_lookup, family);
	return long_lookup->fetches;
}

#endif
