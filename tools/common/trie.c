/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <stdlib.h>

#include "tools/common/trie.h"

/* The root is no node's child, so its number also stands for "none". */
#define ROOT 0
#define MAX_DEPTH (IPV6_BYTES * CHAR_BIT)
#define TOP_BIT 0x80

struct node {
	uint32_t child[2];
	uint32_t value;
};

struct trie {
	struct node *nodes;
	size_t used;
	size_t capacity;
	uint32_t spare; /* freed nodes, chained through child[0] */
	size_t count;
	enum family family;
};

static bool bit_at(const struct prefix *prefix, unsigned int depth)
{
	return prefix->address[depth / CHAR_BIT] & TOP_BIT >> depth % CHAR_BIT;
}

static uint32_t new_node(struct trie *trie)
{
	uint32_t node = trie->spare;

	if (node) {
		trie->spare = trie->nodes[node].child[0];
	} else {
		if (trie->used == UINT32_MAX)
			die("too many prefixes for the reference table");
		trie->nodes = xgrow(trie->nodes, &trie->capacity, trie->used,
				    sizeof(*trie->nodes));
		node = trie->used++;
	}
	trie->nodes[node] = (struct node){ .value = TRIE_NONE };
	return node;
}

struct trie *trie_new(enum family family)
{
	struct trie *trie = xalloc(sizeof(*trie));

	trie->family = family;
	new_node(trie);
	return trie;
}

void trie_free(struct trie *trie)
{
	free(trie->nodes);
	free(trie);
}

static void prune(struct trie *trie, const struct prefix *prefix,
		  const uint32_t *path)
{
	for (unsigned int depth = prefix->length; depth; depth--) {
		struct node *node = &trie->nodes[path[depth]];
		struct node *parent = &trie->nodes[path[depth - 1]];

		if (node->value != TRIE_NONE || node->child[0] ||
		    node->child[1])
			return;
		parent->child[bit_at(prefix, depth - 1)] = ROOT;
		node->child[0] = trie->spare;
		trie->spare = path[depth];
	}
}

uint32_t trie_set(struct trie *trie, const struct prefix *prefix,
		  uint32_t value)
{
	uint32_t path[MAX_DEPTH + 1];
	uint32_t node = ROOT;
	uint32_t old;

	path[0] = ROOT;
	for (unsigned int depth = 0; depth < prefix->length; depth++) {
		bool bit = bit_at(prefix, depth);
		uint32_t child = trie->nodes[node].child[bit];

		if (!child) {
			child = new_node(trie);
			trie->nodes[node].child[bit] = child;
		}
		node = child;
		path[depth + 1] = node;
	}
	old = trie->nodes[node].value;
	trie->nodes[node].value = value;
	trie->count += value != TRIE_NONE;
	trie->count -= old != TRIE_NONE;
	prune(trie, prefix, path);
	return old;
}

uint32_t trie_match(const struct trie *trie, const struct prefix *prefix,
		    unsigned int *length)
{
	uint32_t best = trie->nodes[ROOT].value;
	uint32_t node = ROOT;
	unsigned int found = 0;

	for (unsigned int depth = 0; depth < prefix->length; depth++) {
		node = trie->nodes[node].child[bit_at(prefix, depth)];
		if (!node)
			break;
		if (trie->nodes[node].value != TRIE_NONE) {
			best = trie->nodes[node].value;
			found = depth + 1;
		}
	}
	*length = found;
	return best;
}

uint32_t trie_get(const struct trie *trie, const struct prefix *prefix)
{
	unsigned int length;
	uint32_t value = trie_match(trie, prefix, &length);

	return length == prefix->length ? value : TRIE_NONE;
}

size_t trie_count(const struct trie *trie)
{
	return trie->count;
}

void trie_walk(const struct trie *trie, trie_visit_fn *visit, void *arg)
{
	/* A right child waits at each depth, and the left one at the last. */
	struct visit {
		uint32_t node;
		struct prefix prefix;
	} stack[MAX_DEPTH + 1] = { { ROOT, { .family = trie->family } } };
	size_t waiting = 1;

	while (waiting) {
		struct visit here = stack[--waiting];
		const struct node *node = &trie->nodes[here.node];
		unsigned int depth = here.prefix.length;

		if (node->value != TRIE_NONE)
			visit(arg, &here.prefix, node->value);
		here.prefix.length++;
		if (node->child[1]) {
			stack[waiting] =
				(struct visit){ node->child[1], here.prefix };
			stack[waiting++].prefix.address[depth / CHAR_BIT] |=
				TOP_BIT >> depth % CHAR_BIT;
		}
		if (node->child[0])
			stack[waiting++] =
				(struct visit){ node->child[0], here.prefix };
	}
}
