/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Draws prefixes with the lengths, clusters and nesting of the Internet's. */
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

/* The prefixes of one family so far.  None of them is ever drawn again. */
struct shape {
	enum hashfib_family family;
	uint64_t *random;
	struct trie *seen;
	struct anchors all;
	/* The prefixes that were drawn here and lie within no other. */
	struct anchors outermost;
	/* How many draws in a row have failed to find an outermost prefix. */
	unsigned int misses;
};

void shape_init(struct shape *shape, enum hashfib_family family,
		uint64_t *random);
void shape_release(struct shape *shape);

/* Adds a given prefix, near which new ones may then be drawn. */
void shape_add(struct shape *shape, const struct ip_prefix *prefix);

/* Adds a whole table of `count` prefixes. */
void shape_fill(struct shape *shape, uint64_t count);

/* Adds one prefix, and returns it. */
struct ip_prefix shape_fresh(struct shape *shape);

#endif
