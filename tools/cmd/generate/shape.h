/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Draws prefixes that are distributed, clustered and nested as the Internet's.
 */
#ifndef HASHFIB_CMD_GENERATE_SHAPE_H
#define HASHFIB_CMD_GENERATE_SHAPE_H

#include "fib/base/random.h"
#include "tools/common/trie.h"

/* Beyond this, IPv4 has too few /24s left to keep the shape. */
#define SHAPE_MAX_ROUTES 10000000

/* The first 64 bits of prefixes that new ones may lie near. */
struct anchors {
	uint64_t *at;
	size_t count;
	size_t capacity;
};

/* One family's prefixes so far; a new one is never among them. */
struct shape {
	enum hashfib_family family;
	uint64_t *random;
	struct trie *seen;
	struct anchors all;
	struct anchors outermost; /* of those that were drawn here */
	unsigned int misses; /* draws in a row that failed to be outermost */
};

void shape_init(struct shape *shape, enum hashfib_family family,
		uint64_t *random);
void shape_release(struct shape *shape);

void shape_add(struct shape *shape, const struct ip_prefix *prefix);

/* Adds a whole table of `count` prefixes. */
void shape_fill(struct shape *shape, uint64_t count);

/* Adds one prefix, and returns it. */
struct ip_prefix shape_fresh(struct shape *shape);

#endif
