/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Defines the engine, with its lookup, which is the paper's Algorithm 2. */
#include "fib/engines/progressive/progressive.h"
#include "fib/engines/common/scalar.h"

/* The index of this engine's count in batch_counts.own. */
#define OVERFLOW_PROBES 0

#define MAX_FIXED_ROWS (1U << 17)

/* The presets are the paper's third geometry, and its load. */
static const struct hashfib_param_info rows_params[ROWS_PARAM_COUNT] = {
	[ROWS_SIZE] = { "bucket-size", "slots in a bucket: the paper's L", 1,
			MAX_ROW_SIZE, 45 },
	[ROWS_LOAD] = { "load", "keys for every 100 slots at which it grows",
			10, PERCENT, 76 },
	[ROWS_COUNT] = { "rows", "buckets: the paper's N; 0 follows the load",
			 0, MAX_FIXED_ROWS, 0 },
	[ROWS_MODE] = { "mode",
			"0 progressive, 1 grouped, 2 restricted hashing",
			MODE_PROGRESSIVE, MODE_RESTRICTED, MODE_PROGRESSIVE },
	[ROWS_I_MARK] = { "i-mark", "1 marks the keys that overlap no other", 0,
			  1, 1 },
	[ROWS_CHAP] = { "chap", "1 adds CHAP's probing pointers", 0, 1, 0 },
};

struct match {
	size_t slot;
	/* A better match must have at least this length. */
	unsigned int longer;
};

hot_inline struct match search_rows(const struct route_array *routes,
				    struct address address,
				    struct batch_counts *counts)
{
	const struct array *array = &routes->array;
	struct match best = { NO_SLOT, 0 };

	for (unsigned int probe = 0; probe < array->probes; probe++) {
		struct scan scan;

		counts->fetches +=
			scan_start(&scan, array, probe, address.high);
		while (scan_next(&scan))
			if (head_extra(scan.head) >= best.longer &&
			    slot_covers(array, scan.slot, scan.head, address))
				best = (struct match){
					scan.slot, head_extra(scan.head) + 1U
				};
		if (best.slot != NO_SLOT && routes->ordered)
			break;
	}
	return best;
}

/* Returns the slot of the longest match, or NO_SLOT. */
hot_inline size_t search(const struct route_array *routes,
			 const struct family *family, struct address address,
			 struct batch_counts *counts)
{
	struct match best = search_rows(routes, address, counts);

	for (unsigned int length = family->width + 1; length-- > best.longer;) {
		size_t slot;

		if (!packed_get(routes->lengths, length, 0))
			continue;
		counts->own[OVERFLOW_PROBES]++;
		slot = overflow_find(routes, address_mask(address, length),
				     length);
		if (slot != NO_SLOT)
			return slot;
	}
	return best.slot;
}

hot_inline uint32_t find(const struct region_header *region,
			 const struct family *family, struct address address,
			 struct batch_counts *counts)
{
	const struct route_array *routes = (const struct route_array *)region;
	size_t slot = search(routes, family, address, counts);

	if (slot == NO_SLOT)
		return HASHFIB_NO_ROUTE;
	return shared_load(&array_body(&routes->array, slot)[WORD_VALUE]);
}

SCALAR_KERNELS(progressive_kernel, find)

static void progressive_stats(const struct engine_state *state,
			      struct hashfib_report *report)
{
	static const enum figure counters[] = {
		FIGURE_INTO_BUCKET, FIGURE_DISPLACED,	   FIGURE_INTO_OVERFLOW,
		FIGURE_KEYS_MOVED,  FIGURE_BUCKETS_PROBED,
	};

	report_some_counters(report, state->env->counters, counters,
			     ARRAY_SIZE(counters));
	rows_stats(&((const struct progressive *)state)->rows, report);
}

static void progressive_explain(const struct engine_state *state,
				struct address address,
				struct hashfib_report *report)
{
	const struct progressive *p = (const struct progressive *)state;
	const struct array *array = &p->routes->array;
	struct batch_counts counts = { 0 };
	size_t slot =
		search(p->routes, state->env->store.family, address, &counts);
	const char *source = slot == NO_SLOT ? "none" : "overflow buffer";

	if (slot < array_first_spare(array)) {
		source = "bucket";
		report_number(report, FIGURE_PATH_PROBE,
			      head_probe(*array_head(array, slot)));
		report_number(report, FIGURE_PATH_BUCKET,
			      slot / array->row_size);
	}
	report_text(report, FIGURE_PATH_SOURCE, source);
	report_number(report, FIGURE_PATH_FETCHES, counts.fetches);
}

static const struct count_figures count_figures[] = {
	{ FIGURE_BUCKET_FETCHES, FIGURE_BUCKET_FETCHES_MEAN },
	[1 + OVERFLOW_PROBES] = { FIGURE_OVERFLOW_PROBES,
				  FIGURE_OVERFLOW_PROBES_MEAN },
};

static const struct engine_ops progressive_ops = {
	.setup = progressive_setup,
	.destroy = progressive_destroy,
	.update = progressive_update,
	.kernel = progressive_kernel,
	.stats = progressive_stats,
	.explain = progressive_explain,
	.count_figures = count_figures,
	.count_kinds = ARRAY_SIZE(count_figures),
};

const struct engine progressive_engine = {
	.info = { "progressive",
		  "progressive hashing: longer prefixes have more hash functions" },
	.params = rows_params,
	.param_count = ROWS_PARAM_COUNT,
	.ops = &progressive_ops,
};
