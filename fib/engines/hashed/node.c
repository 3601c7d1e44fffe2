/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Turns a cell of the route store into the words of its node (layout.h). */
#include "fib/engines/hashed/hashed.h"

/* Returns the word that describes a row of leaves. */
static uint32_t row_word(const struct family *family, const struct runs *runs,
			 unsigned int row)
{
	return runs->ends[row] | runs->first[row] << WORD_RANK_SHIFT |
	       runs_long_flags(runs, row, long_flag_spread(family))
		       << long_flags_shift(family);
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
	unsigned int leaf_log = layout->leaf_log;
	unsigned int size = 0;
	uint32_t word = 0;

	for (; size < node_key_words(family, cell->level); size++)
		image[size] = key_word(family, cell->key, cell->level, size);
	for (unsigned int w = 0; w < node_own_words(family); w++)
		image[size++] = row_word(family, runs, w);
	for (unsigned int run = 0; run < runs->count; run++) {
		uint32_t leaf = MIN(runs->leaves[run], layout->leaf_max);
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
	       (is_ipv4(family) ? row_word(family, runs, 0) : 0);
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
		slot_word(layout, family, slot, level, runs_rows(family) - 1);

	return node_size(family, level,
			 word_run(family, last, ROW_LEAVES - 1) + 1,
			 layout->leaf_log);
}

bool slot_same_starts(const struct layout *layout, const struct family *family,
		      uint64_t slot, unsigned int level,
		      const struct runs *runs)
{
	uint32_t starts = (1U << long_flags_shift(family)) - 1;
	uint32_t differ = 0;

	for (unsigned int w = 0; w < runs_rows(family); w++)
		differ |= slot_word(layout, family, slot, level, w) ^
			  row_word(family, runs, w);
	return !(differ & starts);
}
