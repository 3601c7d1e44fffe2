/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "hashed/node.h"

static unsigned int word_count(const struct family *family)
{
	return 1U << (family->stride - WORD_LEAVES_LOG);
}

/*
 * Paints the routes over the leaves, shorter ones first, and sets in `edges`
 * the leaves where one begins or ends: only there can a run begin.
 */
static void paint(const struct family *family, const struct cell *cell,
		  uint32_t *leaves, uint32_t *edges, uint32_t *words)
{
	for (unsigned int i = 0; i < cell->count; i++) {
		const struct cell_entry *entry = &cell->entries[i];
		unsigned int spread;
		unsigned int first;
		unsigned int end;

		if (entry->place >= FIRST_MARK) {
			first = (entry->place - FIRST_MARK)
				<< mark_spread(family);
			words[first / WORD_LEAVES] |=
				word_mark(family, first % WORD_LEAVES);
			continue;
		}
		spread = family->stride - place_depth(entry->place);
		first = (entry->place << spread) - (1U << family->stride);
		end = first + (1U << spread);
		for (unsigned int leaf = first; leaf < end; leaf++)
			leaves[leaf] = entry->value + 1;
		edges[first / WORD_LEAVES] |= 1U << (first % WORD_LEAVES);
		edges[end / WORD_LEAVES] |= 1U << (end % WORD_LEAVES);
	}
}

void runs_from_cell(const struct family *family, const struct cell *cell,
		    struct runs *runs)
{
	uint32_t edges[IPV6_NODE_WORDS + 1] = { 0 };
	uint32_t leaves[MAX_LEAVES];
	unsigned int last = 0;

	memset(leaves, 0, sizeof(*leaves) << family->stride);
	memset(runs->words, 0, sizeof(runs->words));
	paint(family, cell, leaves, edges, runs->words);
	runs->leaves[0] = leaves[0];
	for (size_t w = 0; w < word_count(family); w++) {
		const uint32_t *part = &leaves[w * WORD_LEAVES];

		if (part[0] != runs->leaves[last])
			runs->leaves[++last] = part[0];
		runs->words[w] |= last << WORD_RANK_SHIFT;
		for (uint32_t left = edges[w] >> 1 & WORD_STARTS; left;
		     left &= left - 1) {
			unsigned int index = __builtin_ctz(left) + 1;

			if (part[index] == runs->leaves[last])
				continue;
			runs->leaves[++last] = part[index];
			runs->words[w] |= 1U << (index - 1);
		}
	}
	runs->count = last + 1;
}

unsigned int node_size(const struct family *family, unsigned int level,
		       unsigned int runs, unsigned int leaf_log)
{
	return node_key_words(family, level) + node_own_words(family) +
	       packed_words(runs, leaf_log);
}

unsigned int node_encode(const struct layout *layout,
			 const struct family *family, const struct cell *cell,
			 const struct runs *runs, uint32_t *image)
{
	bool repeats = layout->hint && cell->level == family->gate;
	uint32_t background = repeats ? direct_leaf(layout, cell->key) : 0;
	unsigned int leaf_log = layout->leaf_log;
	unsigned int size = 0;
	uint32_t word = 0;

	for (; size < node_key_words(family, cell->level); size++)
		image[size] = key_word(family, cell->key, cell->level, size);
	for (unsigned int w = 0; w < node_own_words(family); w++)
		image[size++] = runs->words[w];
	for (unsigned int run = 0; run < runs->count; run++) {
		uint32_t leaf = runs->leaves[run] ? MIN(runs->leaves[run],
							layout->leaf_max)
						  : background;
		unsigned int bit = run << leaf_log;

		word = bit % WORD_BITS ? word : 0;
		word |= leaf << (bit % WORD_BITS);
		image[size + bit / WORD_BITS] = word;
	}
	return size + packed_words(runs->count, leaf_log);
}

uint64_t slot_make(const struct family *family, uint64_t tag, uint32_t node,
		   const struct runs *runs)
{
	return tag << tag_shift(family) | (uint64_t)node << node_shift(family) |
	       (is_ipv4(family) ? runs->words[0] : 0);
}

static uint32_t slot_word(const struct layout *layout,
			  const struct family *family, uint64_t slot,
			  unsigned int level, unsigned int index)
{
	const uint32_t *node = layout_node(layout, slot_node(family, slot));

	return is_ipv4(family) ? (uint32_t)slot & ((1U << IPV4_NODE_SHIFT) - 1)
			       : node[node_key_words(family, level) + index];
}

unsigned int slot_node_size(const struct layout *layout,
			    const struct family *family, uint64_t slot,
			    unsigned int level)
{
	uint32_t last =
		slot_word(layout, family, slot, level, word_count(family) - 1);

	return node_size(family, level,
			 word_run(family, last, WORD_LEAVES - 1) + 1,
			 layout->leaf_log);
}

bool slot_same_starts(const struct layout *layout, const struct family *family,
		      uint64_t slot, unsigned int level,
		      const struct runs *runs)
{
	uint32_t starts = (1U << marks_shift(family)) - 1;
	uint32_t differ = 0;

	for (unsigned int w = 0; w < word_count(family); w++)
		differ |= slot_word(layout, family, slot, level, w) ^
			  runs->words[w];
	return !(differ & starts);
}
