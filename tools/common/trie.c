/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A path-compressed binary trie for each family.  A node stands for a prefix,
 * and the bit that follows that prefix chooses between its two children.
 *
 * An address is taken as groups of 16 bits.  A path has a node at the end of
 * each group, where it branches, and where a prefix has a value.  A node
 * therefore needs to store only the group in which its prefix ends, which keeps
 * it small and the trie fast, and a lone /128 takes only a few nodes.
 */
#include <stdlib.h>

#include "tools/common/memory.h"
#include "tools/common/trie.h"

#define GROUP_BITS 16
#define GROUP_BYTES 2
#define TOP_BIT 0x80
/*
 * Down to this depth a path has a node for every bit.  Real tables fill these
 * levels anyway, and nodes that are made early lie close together in memory,
 * which saves many cache misses.
 */
#define DENSE_BITS 24
#define MAX_DEPTH (IPV6_BYTES * CHAR_BIT)
/* The roots come first in the array.  A root is never a child, so 0 is free. */
#define NO_NODE 0

struct node {
	uint32_t child[2];
	uint32_t value;
	/* Those of its bits that lie beyond `length` mean nothing. */
	uint16_t group;
	uint8_t length;
};

struct trie {
	struct node *nodes;
	size_t used;
	size_t capacity;
	/* Freed nodes form a list through child[0]. */
	uint32_t first_free;
	size_t count;
};

/* Returns the group of the address that contains bit number `bit`. */
static uint16_t group_at(const struct ip_prefix *prefix, unsigned int bit)
{
	const uint8_t *bytes = &prefix->address[bit / GROUP_BITS * GROUP_BYTES];

	return bytes[0] << CHAR_BIT | bytes[1];
}

/* Returns bit number `bit` of an address, given the group that contains it. */
static bool bit_of(uint16_t group, unsigned int bit)
{
	return group >> (GROUP_BITS - 1 - bit % GROUP_BITS) & 1;
}

static unsigned int group_end(unsigned int bit)
{
	return bit - bit % GROUP_BITS + GROUP_BITS;
}

/* Counts the bits of a node's group that lie beyond its prefix. */
static unsigned int spare_bits(const struct node *node)
{
	return -(unsigned int)node->length % GROUP_BITS;
}

static bool bit_at(const struct ip_prefix *prefix, unsigned int bit)
{
	return prefix->address[bit / CHAR_BIT] & TOP_BIT >> bit % CHAR_BIT;
}

/* Counts the leading bits that `prefix` shares with a node on its path. */
static inline unsigned int shared_bits(const struct node *node,
				       const struct ip_prefix *prefix)
{
	unsigned int last = node->length - 1;
	unsigned int difference = node->group ^ group_at(prefix, last);
	unsigned int shared = group_end(last);

	if (difference)
		shared -= sizeof(difference) * CHAR_BIT -
			  __builtin_clz(difference);
	shared = MIN(shared, node->length);
	return MIN(shared, prefix->length);
}

/* This may move the array of nodes. */
static uint32_t new_node(struct trie *trie, uint16_t group, unsigned int length)
{
	uint32_t index = trie->first_free;

	if (index != NO_NODE) {
		trie->first_free = trie->nodes[index].child[0];
	} else {
		if (trie->used == UINT32_MAX)
			die("too many prefixes for the reference table");
		trie->nodes = xgrow(trie->nodes, &trie->capacity, trie->used,
				    sizeof(*trie->nodes));
		index = trie->used++;
	}
	trie->nodes[index] = (struct node){ .value = TRIE_NONE,
					    .group = group,
					    .length = length };
	return index;
}

struct trie *trie_new(void)
{
	struct trie *trie = xalloc(sizeof(*trie));

	for (size_t i = 0; i < FAMILIES; i++)
		new_node(trie, 0, 0);
	return trie;
}

void trie_free(struct trie *trie)
{
	free(trie->nodes);
	free(trie);
}

/* Returns the next node on the path to `prefix`, and adds it if need be. */
static uint32_t descend(struct trie *trie, uint32_t parent, unsigned int depth,
			const struct ip_prefix *prefix)
{
	bool bit = bit_at(prefix, depth);
	uint32_t child = trie->nodes[parent].child[bit];
	unsigned int length = MIN(prefix->length, group_end(depth));
	uint32_t added;

	if (depth < DENSE_BITS) {
		if (child != NO_NODE)
			return child;
		length = depth + 1;
	} else if (child != NO_NODE) {
		length = shared_bits(&trie->nodes[child], prefix);
		if (length == trie->nodes[child].length)
			return child;
	}
	added = new_node(trie, group_at(prefix, depth), length);
	trie->nodes[parent].child[bit] = added;
	if (child != NO_NODE) {
		bit = bit_of(trie->nodes[child].group, length);
		trie->nodes[added].child[bit] = child;
	}
	return added;
}

static bool is_needed(const struct node *node)
{
	int children =
		(node->child[0] != NO_NODE) + (node->child[1] != NO_NODE);

	return node->value != TRIE_NONE || children == 2 ||
	       (children == 1 &&
		(node->length <= DENSE_BITS || node->length % GROUP_BITS == 0));
}

/* Frees a node that has at most one child, which then takes its place. */
static void remove_node(struct trie *trie, uint32_t *link)
{
	uint32_t index = *link;
	struct node *node = &trie->nodes[index];

	*link = node->child[0] != NO_NODE ? node->child[0] : node->child[1];
	node->child[0] = trie->first_free;
	trie->first_free = index;
}

uint32_t trie_set(struct trie *trie, const struct ip_prefix *prefix,
		  uint32_t value)
{
	uint32_t index = family_index(prefix->family);
	uint32_t ancestors[MAX_DEPTH];
	unsigned int depth = 0;
	size_t count = 0;
	uint32_t old;

	while (depth < prefix->length) {
		ancestors[count++] = index;
		index = descend(trie, index, depth, prefix);
		depth = depth < DENSE_BITS ? depth + 1
					   : trie->nodes[index].length;
	}
	old = trie->nodes[index].value;
	trie->nodes[index].value = value;
	trie->count += value != TRIE_NONE;
	trie->count -= old != TRIE_NONE;
	while (count && !is_needed(&trie->nodes[index])) {
		struct node *parent;

		index = ancestors[--count];
		parent = &trie->nodes[index];
		remove_node(trie,
			    &parent->child[bit_at(prefix, parent->length)]);
	}
	return old;
}

uint32_t trie_match(const struct trie *trie, const struct ip_prefix *prefix,
		    unsigned int *length)
{
	const struct node *node = &trie->nodes[family_index(prefix->family)];
	const struct node *best = node;
	unsigned int depth = 0;

	while (depth < prefix->length) {
		uint32_t child = node->child[bit_at(prefix, depth)];

		if (child == NO_NODE)
			break;
		node = &trie->nodes[child];
		if (depth < DENSE_BITS)
			depth++;
		else if (shared_bits(node, prefix) == node->length)
			depth = node->length;
		else
			break;
		if (node->value != TRIE_NONE)
			best = node;
	}
	*length = best->length;
	return best->value;
}

uint32_t trie_get(const struct trie *trie, const struct ip_prefix *prefix)
{
	unsigned int length;
	uint32_t value = trie_match(trie, prefix, &length);

	return length == prefix->length ? value : TRIE_NONE;
}

size_t trie_count(const struct trie *trie)
{
	return trie->count;
}

/* Visits a node, whose prefix is `prefix`, and all nodes below it. */
static void walk(const struct trie *trie, const struct node *node,
		 const struct ip_prefix *prefix, trie_visit_fn *visit,
		 void *arg)
{
	size_t at = node->length / GROUP_BITS * GROUP_BYTES;

	if (node->value != TRIE_NONE)
		visit(arg, prefix, node->value);
	for (size_t bit = 0; bit < ARRAY_SIZE(node->child); bit++) {
		const struct node *child = &trie->nodes[node->child[bit]];
		struct ip_prefix longer = *prefix;
		unsigned int group;

		if (node->child[bit] == NO_NODE)
			continue;
		group = child->group >> spare_bits(child) << spare_bits(child);
		longer.address[at] = group >> CHAR_BIT;
		longer.address[at + 1] = group & UINT8_MAX;
		longer.length = child->length;
		walk(trie, child, &longer, visit, arg);
	}
}

void trie_walk(const struct trie *trie, trie_visit_fn *visit, void *arg)
{
	for_each_family(family) {
		const struct ip_prefix everything = { .family = family };

		walk(trie, &trie->nodes[family_index(family)], &everything,
		     visit, arg);
	}
}
