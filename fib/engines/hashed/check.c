/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What another process needs in order to trust a region of the front end. */
#include "fib/engines/hashed/hashed.h"

/* A release that changes what a lookup reads, or how, needs a new one. */
#define LAYOUT_VERSION 2

/* Updates change only what comes before this. */
#define DESCRIPTOR_AT offsetof(struct layout, shape)

/* Where the descriptor lies is part of it, should the version be forgotten. */
static uint64_t descriptor_checksum(const struct region_header *region)
{
	return checksum((const char *)region + DESCRIPTOR_AT,
			sizeof(struct layout) - DESCRIPTOR_AT) +
	       DESCRIPTOR_AT;
}

/* The descriptor bounds every read but that of a node, which a slot numbers. */
static size_t reach(const struct region_header *region,
		    const struct family *family)
{
	const struct layout *layout = (const struct layout *)region;
	size_t words = layout->nodes_at +
		       ((size_t)node_limit(family) << layout->unit_log) +
		       2 * MAX_NODE_WORDS;

	return words * sizeof(uint32_t);
}

const struct engine_sharing hashed_sharing = {
	.version = LAYOUT_VERSION,
	.descriptor_size = sizeof(struct layout),
	.checksum = descriptor_checksum,
	.reach = reach,
};
