/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Defines the PIHT engine, with its lookup and its figures. */
#include "fib/engines/piht/lulea.h"
#include "fib/engines/piht/tree.h"
#include "fib/engines/common/scalar.h"

/* The presets are from the paper.  Below precision 2, false paths abound. */
static const struct hashfib_param_info piht_params[PIHT_PARAM_COUNT] = {
	[PIHT_BRANCHES] = { "branches", "children of a tree's node", 2,
			    WORD_BITS, 8 },
	[PIHT_PRECISION] = { "precision",
			     "segments of a filter, in a binary tree", 2, 16,
			     6 },
	[PIHT_FINGERPRINT_BITS] = { "fingerprint-bits", "bits of a fingerprint",
				    1, WORD_BITS, 29 },
};

struct match {
	uint32_t value;
	unsigned int level;
	uint32_t address;
};

/* The paper queries all HLEs at once.  We query them in turn, longest first. */
hot_inline struct match longest_match(const struct piht_layout *layout,
				      const struct family *family,
				      struct address address,
				      struct batch_counts *counts)
{
	const uint32_t *region = (const uint32_t *)layout;
	uint32_t left = shared_load(&layout->occupied);

	while (left) {
		unsigned int index = floor_log2(left) / PIHT_TREES;
		struct match match = { .level = index * family->stride };
		struct piht_key key = piht_key_of(layout, address, match.level);
		uint32_t node;

		left &= occupied_bit(index, 0) - 1;
		match.address = hle_query(layout, index, &key, counts);
		if (match.address == NO_ADDRESS)
			continue;
		node = shared_load(&region[hle_entry_at(
			&layout->hles[index], match.level, match.address)]);
		match.value = lulea_value(
			family, region + layout->nodes_at + node,
			address_bits(address, match.level, family->stride));
		if (match.value != HASHFIB_NO_ROUTE)
			return match;
	}
	return (struct match){ .value = HASHFIB_NO_ROUTE };
}

hot_inline uint32_t find(const struct region_header *region,
			 const struct family *family, struct address address,
			 struct batch_counts *counts)
{
	return longest_match((const struct piht_layout *)region, family,
			     address, counts)
		.value;
}

SCALAR_KERNELS(piht_kernel, find)

static void piht_stats(const struct engine_state *state,
		       struct hashfib_report *report)
{
	static const enum figure counters[] = { FIGURE_INSERTED, FIGURE_ROTATED,
						FIGURE_KEYS_CARRIED };
	const struct piht *piht = (const struct piht *)state;
	uint64_t addresses = 0, keys = 0, filter_words = 0, on_chip_words = 0;
	uint32_t layers = 0;

	for (unsigned int i = 0; i < hle_count(piht->family); i++) {
		const struct hle *hle = &piht->layout->hles[i];

		addresses += hle->addresses;
		keys += hle_keys(&piht->writers[i]);
		filter_words += hle->tree_words - valid_words(hle);
		on_chip_words += hle->entries_at - hle->tree_at[0];
		layers = MAX(layers, hle->layers);
	}
	report_some_counters(report, state->env->counters, counters,
			     ARRAY_SIZE(counters));
	blocks_stats(&piht->blocks, keys, addresses, on_chip_words, report);
	report_number(report, FIGURE_TREE_LAYERS, layers);
	report_number(report, FIGURE_FILTER_BITS, filter_words * WORD_BITS);
	report_number(report, FIGURE_FINGERPRINT_BITS,
		      addresses * piht->layout->fingerprint_bits);
}

static void piht_explain(const struct engine_state *state,
			 struct address address, struct hashfib_report *report)
{
	const struct piht *piht = (const struct piht *)state;
	struct batch_counts counts = { 0 };
	struct match match =
		longest_match(piht->layout, piht->family, address, &counts);
	bool found = match.value != HASHFIB_NO_ROUTE;

	report_text(report, FIGURE_PATH_SOURCE, found ? "key table" : "none");
	if (found) {
		report_number(report, FIGURE_PATH_LEVEL, match.level);
		report_number(report, FIGURE_PATH_KEY_ADDRESS, match.address);
	}
	report_number(report, FIGURE_PATH_NODES_PROBED,
		      counts.own[COUNT_NODES_PROBED]);
	report_number(report, FIGURE_PATH_FALSE_PATHS,
		      counts.own[COUNT_FALSE_PATHS]);
	report_number(report, FIGURE_PATH_CONFIRMING_READS, counts.fetches);
}

static const struct count_figures count_figures[] = {
	{ FIGURE_CONFIRMING_READS, FIGURE_CONFIRMING_READS_MEAN },
	[1 + COUNT_NODES_PROBED] = { FIGURE_NODES_PROBED,
				     FIGURE_NODES_PROBED_MEAN },
	[1 + COUNT_FALSE_PATHS] = { FIGURE_FALSE_PATHS,
				    FIGURE_FALSE_PATHS_MEAN },
};

static const struct engine_ops piht_ops = {
	.setup = piht_setup,
	.destroy = piht_destroy,
	.update = piht_update,
	.kernel = piht_kernel,
	.stats = piht_stats,
	.explain = piht_explain,
	.count_figures = count_figures,
	.count_kinds = ARRAY_SIZE(count_figures),
};

const struct engine piht_engine = {
	.info = { "piht",
		  "a tree of Bloom filters that finds a key's address" },
	.params = piht_params,
	.param_count = PIHT_PARAM_COUNT,
	.ops = &piht_ops,
};
