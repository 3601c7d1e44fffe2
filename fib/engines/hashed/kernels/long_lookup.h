/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The levels beyond the gate, for the marked addresses of a bulk lookup. */
#ifndef HASHFIB_HASHED_KERNELS_LONG_LOOKUP_H
#define HASHFIB_HASHED_KERNELS_LONG_LOOKUP_H

#include "fib/engines/hashed/layout.h"

/* The addresses whose cache misses overlap. */
#define CHASE_ROOM 12

struct chased {
	struct address address;
	/* Takes the leaf that is found, if any is. */
	uint32_t *leaf;
	/* Those that are left to probe. */
	uint32_t levels;
};

struct chase {
	const struct layout *layout;
	size_t count;
	uint32_t fetches;
	struct chased chased[CHASE_ROOM];
};

/* These leave it empty. */
void chase_run_ipv4(struct chase *chase);
void chase_run_ipv6(struct chase *chase);

hot_inline void chase_run(struct chase *chase, const struct family *family)
{
	if (is_ipv4(family))
		chase_run_ipv4(chase);
	else
		chase_run_ipv6(chase);
}

hot_inline void chase_begin(struct chase *chase, const struct layout *layout)
{
	chase->layout = layout;
	chase->count = 0;
	chase->fetches = 0;
}

hot_inline void chase_add(struct chase *chase, const struct family *family,
			  struct address address, uint32_t *leaf)
{
	uint32_t levels = guide_levels(chase->layout, family, address);

	chase->chased[chase->count] = (struct chased){ address, leaf, levels };
	chase->count += levels != 0;
	if (chase->count == CHASE_ROOM)
		chase_run(chase, family);
}

/* Returns the keys that were fetched. */
hot_inline uint32_t chase_end(struct chase *chase, const struct family *family)
{
	if (chase->count)
		chase_run(chase, family);
	return chase->fetches;
}

#endif
