/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A path-compressed binary trie for each family.  A node's prefix covers those
 * of all nodes below it, and the bit that follows it chooses between its two
 * children.  A node without a value exists only where two branches part, so n
 * prefixes take fewer than 2n nodes, however long they are.
 */
#include <endian.h>
#include <stdlib.h>

#include "tools/common/memory.h"
#include "tools/common/trie.h"

/* Nodes refer to one another by their index, and index 0 is never used. */
#define NO_NODE 0
#define TOP_BIT 0x80

struct node {
	uint32_t child[2];
	uint32_t value;
	struct ip_prefix prefix;
};

struct trie {
	uint32_t roots[FAMILIES];
	struct node *nodes;
	size_t last_used;
	size_t capacity;
	/* Freed nodes form a list through child[0]. */
	uint32_t first_free;
	size_t count;
};

static bool bit_at(const struct ip_prefix *prefix, unsigned int bit)
{
	return prefix->address[bit / CHAR_BIT] & TOP_BIT >> bit % CHAR_BIT;
}

/* Counts the leading bits in which two addresses agree. */
static inline unsigned int common_bits(const struct ip_prefix *a,
				       const struct ip_prefix *b)
{
	for (size_t at = 0; at < IPV6_BYTES; at += sizeof(uint64_t)) {
		uint64_t left, right;

		memcpy(&left, a->address + at, sizeof(left));
		memcpy(&right, b->address + at, sizeof(right));
		if (left != right)
			return at * CHAR_BIT +
			       __builtin_clzll(be64toh(left ^ right));
	}
	return IPV6_BYTES * CHAR_BIT;
}

static inline bool covers(const struct node *node,
			  const struct ip_prefix *prefix)
{
	return node->prefix.length <= prefix->length &&
	       node->prefix.length <= common_bits(&node->prefix, prefix);
}

struct trie *trie_new(void)
{
	return xalloc(sizeof(struct trie));
}

void trie_free(struct trie *trie)
{
	free(trie->nodes);
	free(trie);
}

/* Puts a node without children or value at `link`, and returns it. */
static struct node *add_node(struct trie *trie, uint32_t *link,
			     const struct ip_prefix *prefix)
{
	if (trie->first_free) {
		*link = trie->first_free;
		trie->first_free = trie->nodes[*link].child[0];
	} else {
		*link = ++trie->last_used;
	}
	trie->nodes[*link] =
		(struct node){ .value = TRIE_NONE, .prefix = *prefix };
	return &trie->nodes[*link];
}

/* Adds a node for `prefix` at `link`, whose node, if any, does not cover it. */
static struct node *insert(struct trie *trie, uint32_t *link,
			   const struct ip_prefix *prefix)
{
	uint32_t other = *link;
	struct node *top = add_node(trie, link, prefix);
	unsigned int shared;

	if (!other)
		return top;
	shared = common_bits(prefix, &trie->nodes[other].prefix);
	shared = MIN(shared, prefix->length);
	top->prefix.length = shared;
	top->child[bit_at(&trie->nodes[other].prefix, shared)] = other;
	if (shared == prefix->length)
		return top;
	return add_node(trie, &top->child[bit_at(prefix, shared)], prefix);
}

/* Removes the node at `link`, unless it has a value or two children. */
static void prune(struct trie *trie, uint32_t *link)
{
	uint32_t index = *link;
	struct node *node = &trie->nodes[index];

	if (node->value != TRIE_NONE || (node->child[0] && node->child[1]))
		return;
	*link = node->child[0] ? node->child[0] : node->child[1];
	node->child[0] = trie->first_free;
	trie->first_free = index;
}

uint32_t trie_set(struct trie *trie, const struct ip_prefix *prefix,
		  uint32_t value)
{
	uint32_t *link = &trie->roots[family_index(prefix->family)];
	uint32_t *parent_link = NULL;
	struct node *node;
	uint32_t old;

	/* Make room for two nodes first, since links point into the array. */
	if (trie->last_used + 2 > UINT32_MAX)
		die("too many prefixes for the reference table");
	trie->nodes = xgrow(trie->nodes, &trie->capacity, trie->last_used + 2,
			    sizeof(*node));
	node = &trie->nodes[*link];
	while (*link && covers(node, prefix) &&
	       node->prefix.length < prefix->length) {
		parent_link = link;
		link = &node->child[bit_at(prefix, node->prefix.length)];
		node = &trie->nodes[*link];
	}
	if (!*link || !covers(node, prefix)) {
		if (value == TRIE_NONE)
			return TRIE_NONE;
		node = insert(trie, link, prefix);
	}
	old = node->value;
	node->value = value;
	/* A node that had no value may have had bits set beyond its length. */
	node->prefix = *prefix;
	trie->count += value != TRIE_NONE;
	trie->count -= old != TRIE_NONE;
	prune(trie, link);
	if (parent_link)
		prune(trie, parent_link);
	return old;
}

uint32_t trie_match(const struct trie *trie, const struct ip_prefix *prefix,
		    unsigned int *length)
{
	uint32_t index = trie->roots[family_index(prefix->family)];
	uint32_t best = TRIE_NONE;

	*length = 0;
	while (index != NO_NODE && covers(&trie->nodes[index], prefix)) {
		const struct node *node = &trie->nodes[index];

		if (node->value != TRIE_NONE) {
			best = node->value;
			*length = node->prefix.length;
		}
		if (node->prefix.length == prefix->length)
			break;
		index = node->child[bit_at(prefix, node->prefix.length)];
	}
	return best;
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

static void walk(const struct trie *trie, uint32_t index, trie_visit_fn *visit,
		 void *arg)
{
	const struct node *node;

	if (index == NO_NODE)
		return;
	node = &trie->nodes[index];
	if (node->value != TRIE_NONE)
		visit(arg, &node->prefix, node->value);
	walk(trie, node->child[0], visit, arg);
	walk(trie, node->child[1], visit, arg);
}

void trie_walk(const struct trie *trie, trie_visit_fn *visit, void *arg)
{
	for (size_t i = 0; i < FAMILIES; i++)
		walk(trie, trie->roots[i], visit, arg);
}
