/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "fib/engines/blooming/section.h"

/* The low bit of each node in a word. */
#define NODE_LOW_BITS 0x55555555U

/* A private copy of a section's layers, which a writer cannot change. */
struct layers {
	uint32_t words[MAX_TREE_WORDS];
	unsigned int count;
};

static uint32_t bits_below(uint32_t word, unsigned int index, unsigned int end)
{
	unsigned int left = end - index * WORD_BITS;

	return left < WORD_BITS ? word & ((1U << left) - 1) : word;
}

static unsigned int ones_before(const struct layers *layers, unsigned int bit)
{
	unsigned int ones = 0;

	for (unsigned int i = 0; i < layers->count && i * WORD_BITS < bit; i++)
		ones += __builtin_popcount(
			bits_below(layers->words[i], i, bit));
	return ones;
}

static unsigned int leaves_before(const struct layers *layers,
				  unsigned int node)
{
	unsigned int bit = node * NODE_BITS;
	unsigned int leaves = 0;

	for (unsigned int i = 0; i < layers->count && i * WORD_BITS < bit;
	     i++) {
		uint32_t word = layers->words[i];

		leaves += __builtin_popcount(bits_below(
			~(word | word >> 1) & NODE_LOW_BITS, i, bit));
	}
	return leaves;
}

/*
 * In each layer, the nodes from `first` up to `node` are those of the bin's
 * tree that lie left of the path.  Their branches may go deeper than the path,
 * so the loop goes on counting their leaves after the path has ended.
 */
uint32_t section_descend(const uint32_t *block, struct section_head head,
			 unsigned int bit, uint32_t path)
{
	/* The counters have one "10" for each bin that is not empty. */
	uint64_t ends = head.counters & ~(head.counters >> 1);
	unsigned int roots = __builtin_popcountll(ends);
	unsigned int first =
		__builtin_popcountll(ends & ((UINT64_C(1) << bit) - 1));
	struct layers layers = { .count = head.tree_words };
	unsigned int node = first;
	unsigned int before = 0;
	bool at_leaf = false;

	for (unsigned int i = 0; i < layers.count; i++)
		layers.words[i] = shared_load(&block[HEAD_WORDS + i]);
	for (unsigned int depth = 0; depth <= MAX_HASH_BITS; depth++) {
		unsigned int turn = path >> (MAX_HASH_BITS - 1);
		uint32_t children = 0;

		if (!at_leaf && node < MAX_NODES)
			children = packed_get(layers.words, node, NODE_LOG);
		at_leaf = !children;
		if (!at_leaf && !(children >> turn & 1))
			return NO_RANK;
		if (first != node)
			before += leaves_before(&layers, node) -
				  leaves_before(&layers, first);
		first = roots + ones_before(&layers, first * NODE_BITS);
		node = roots +
		       ones_before(&layers,
				   node * NODE_BITS + (at_leaf ? 0 : turn));
		if (at_leaf && first == node)
			return before;
		path <<= 1;
	}
	return NO_RANK;
}

/* Insertion sort: members are few, and an update displaces only one. */
static void sort_members(struct section_member *members, unsigned int count)
{
	for (unsigned int i = 1; i < count; i++) {
		struct section_member member = members[i];
		unsigned int at = i;

		for (; at && members[at - 1].order > member.order; at--)
			members[at] = members[at - 1];
		members[at] = member;
	}
}

/* The nodes in the order in which they are stored, each with its members. */
struct nodes {
	struct node {
		uint8_t first;
		uint8_t end;
		uint8_t depth;
	} at[MAX_NODES];
	unsigned int count;
};

/* Returns the counters, and adds a node for each bin that is not empty. */
static uint64_t count_bins(const struct section_member *members,
			   unsigned int count, struct nodes *nodes)
{
	uint64_t counters = 0;

	for (unsigned int i = 0; i < count; i++) {
		uint64_t bin = members[i].order >> MAX_HASH_BITS;

		counters |= UINT64_C(1) << (bin + i);
		if (!i || bin != members[i - 1].order >> MAX_HASH_BITS)
			nodes->at[nodes->count++] = (struct node){ .first = i };
		nodes->at[nodes->count - 1].end = i + 1;
	}
	return counters;
}

/* Splits a node by its members' next hash bit.  Fails if the tree is full. */
static bool add_children(const struct section_member *members,
			 struct nodes *nodes, unsigned int parent,
			 uint32_t *tree)
{
	struct node node = nodes->at[parent];
	uint32_t next_bit = 1U << (MAX_HASH_BITS - 1 - node.depth);
	struct node children[NODE_BITS] = {
		{ node.first, node.first, node.depth + 1 },
		{ node.first, node.end, node.depth + 1 },
	};

	while (children[0].end < node.end &&
	       !(members[children[0].end].order & next_bit))
		children[1].first = ++children[0].end;
	for (unsigned int turn = 0; turn < NODE_BITS; turn++) {
		if (children[turn].first == children[turn].end)
			continue;
		if (nodes->count == MAX_NODES)
			return false;
		nodes->at[nodes->count++] = children[turn];
		packed_set(tree, parent * NODE_BITS + turn, 0, 1);
	}
	return true;
}

static enum section_fault grow_trees(const struct section_member *members,
				     unsigned int hash_bits,
				     struct nodes *nodes, uint32_t *tree)
{
	memset(tree, 0, MAX_TREE_WORDS * sizeof(*tree));
	for (unsigned int i = 0; i < nodes->count; i++) {
		if (nodes->at[i].end - nodes->at[i].first == 1)
			continue;
		if (nodes->at[i].depth == hash_bits)
			return SECTION_OUT_OF_BITS;
		if (!add_children(members, nodes, i, tree))
			return SECTION_CROWDED;
	}
	return SECTION_BUILT;
}

enum section_fault section_build(struct section_member *members,
				 unsigned int count, unsigned int length,
				 unsigned int hash_bits,
				 struct section_image *image)
{
	enum section_fault fault;
	struct section_head head;
	struct nodes nodes;

	image->size = 0;
	image->on_chip_words = 0;
	if (!count)
		return SECTION_BUILT;
	if (count > MAX_SECTION_KEYS)
		return SECTION_CROWDED;
	sort_members(members, count);
	nodes.count = 0;
	head.counters = count_bins(members, count, &nodes);
	fault = grow_trees(members, hash_bits, &nodes,
			   image->words + HEAD_WORDS);
	if (fault)
		return fault;
	head.tree_words = packed_words(nodes.count, NODE_LOG);
	image->words[0] = (uint32_t)head.counters;
	image->words[1] = head.counters >> WORD_BITS |
			  head.tree_words << (COUNTER_BITS - WORD_BITS);
	for (unsigned int rank = 0; rank < count; rank++)
		for (unsigned int i = 0; i < record_words(length); i++)
			image->words[record_at(head, length, rank) + i] =
				members[rank].record[i];
	image->on_chip_words = record_at(head, length, 0);
	image->size = record_at(head, length, count);
	return SECTION_BUILT;
}
