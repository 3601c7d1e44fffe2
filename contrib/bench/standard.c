/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The part "dpdk": every workload and kernel on the router's table. */
#include "bench.h"

#define TOTAL_BYTES_A_PREFIX 60

static const double lookup_megabytes[FAMILIES] = { 6, 4.5 };

/* The least ratios to DPDK; NULL stands for any. */
static const struct target {
	const char *family;
	const char *workload;
	const char *kernel;
	double ratio;
} targets[] = {
	{ "ipv4", "uniform", "best", 2 },
	{ "ipv4", "per-prefix", "best", 1.5 },
	{ "ipv6", "per-prefix", "best", 2.5 },
	{ NULL, "uniform", "avx2", 1 },
	{ NULL, "per-prefix", "avx2", 1 },
	{ NULL, "uniform", "scalar", 0.7 },
	{ NULL, "per-prefix", "scalar", 0.7 },
	{ NULL, "updates", "best", 2 },
};

static void take_row(void *arg, const struct row *row)
{
	(void)arg;
	report_row(row);
	for (size_t i = 0; i < ARRAY_SIZE(targets); i++) {
		const struct target *target = &targets[i];

		if (row_wanted(target->family, row->family) &&
		    row_wanted(target->workload, row->workload) &&
		    row_wanted(target->kernel, row->kernel))
			report_target(row->family, row_summary(row).ratio,
				      AT_LEAST, target->ratio,
				      "%s, %s kernel: ratio to DPDK",
				      row->workload, row->kernel);
	}
}

static void judge_memory(const struct memory_row *row, enum family family)
{
	report_target(row->family,
		      (double)row->after_resetup.lookup_bytes / MEGABYTE,
		      AT_MOST, lookup_megabytes[family],
		      "lookupBytes after a setup, in MB");
	report_target(row->family,
		      (double)row->grown.total_bytes / (double)row->prefixes,
		      AT_MOST, TOTAL_BYTES_A_PREFIX,
		      "totalBytes a prefix, as grown");
}

void measure_dpdk(const struct settings *settings, const struct input *input)
{
	const struct table *table = &input->router;
	struct memory_row memory = { .family = table->name };
	struct pair pair;

	pair.hashfib = hashfib_side_new(table, &settings->opts);
	pair.dpdk = dpdk_side_new(table);
	memory.prefixes = table->count;
	memory.grown = hashfib_side_footprint(pair.hashfib);
	memory.dpdk_lookup_bytes = dpdk_side_lookup_bytes(pair.dpdk);

	if (settings->resetup)
		hashfib_side_resetup(pair.hashfib);
	measure_lookups(settings, table, &pair, take_row, NULL);
	measure_updates(settings, table, &pair, take_row, NULL);

	hashfib_side_resetup(pair.hashfib);
	memory.after_resetup = hashfib_side_footprint(pair.hashfib);
	report_memory(&memory);
	judge_memory(&memory, input->family);
	hashfib_side_free(pair.hashfib);
}
