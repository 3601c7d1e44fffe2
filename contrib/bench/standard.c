/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The part "dpdk": the main rows, on the router's table. */
#include <string.h>

#include "bench.h"

#define TOTAL_BYTES_A_PREFIX 60
#define STACK_BYTES 4096
/* Below this, DPDK's lookups may miss the TLB more often than they need to. */
#define ENOUGH_HUGE_PERCENT 95

static const double lookup_megabytes[FAMILIES] = { 2.2, 2.0 };

/* The least ratios to DPDK.  A family of NULL stands for both. */
static const struct target {
	const char *family;
	const char *workload;
	const char *kernel;
	const char *burst;
	double ratio;
	double ratio_on_amd;
} targets[] = {
	{ "ipv4", "uniform", "best", "32", 2, 2.8 },
	{ "ipv4", "per-prefix", "best", "32", 1, 1.5 },
	{ "ipv4", "flows", "best", "32", 0.7, 1 },
	{ "ipv4", "skewed", "best", "32", 0.45, 0.45 },
	{ "ipv4", "per-prefix", "best", "1", 1.3, 1.3 },
	{ "ipv6", "per-prefix", "best", "32", 1.5, 1.5 },
	{ "ipv6", "flows", "best", "32", 1, 1 },
	{ "ipv6", "skewed", "best", "32", 0.5, 0.5 },
	{ "ipv6", "per-prefix", "best", "1", 1.5, 1.5 },
	{ NULL, "per-prefix", "best", "1-dependent", 1.8, 1.8 },
	{ NULL, "uniform", "avx2", "32", 1, 1 },
	{ NULL, "per-prefix", "avx2", "32", 1, 1 },
	{ NULL, "uniform", "scalar", "32", 0.75, 0.75 },
	{ NULL, "per-prefix", "scalar", "32", 0.75, 0.75 },
	{ NULL, "updates", "best", "-", 2, 2 },
};

static void judge_row(const struct row *row, const struct target *target)
{
	double ratio = row_summary(row).ratio;
	double least =
		processor_is_amd() ? target->ratio_on_amd : target->ratio;

	if (row->burst.addresses)
		report_target(row->table->name, ratio, AT_LEAST, least,
			      "%s, %s kernel, burst %s: ratio to DPDK",
			      row->workload, row->kernel, target->burst);
	else
		report_target(row->table->name, ratio, AT_LEAST, least,
			      "%s: ratio to DPDK", row->workload);
}

static void take_row(void *arg, const struct row *row)
{
	struct burst_name burst = burst_name(row->burst);

	(void)arg;
	report_row(row);
	for (size_t i = 0; i < ARRAY_SIZE(targets); i++) {
		const struct target *target = &targets[i];

		if (row_wanted(target->family, row->table->name) &&
		    strcmp(target->workload, row->workload) == 0 &&
		    strcmp(target->kernel, row->kernel) == 0 &&
		    strcmp(target->burst, burst.text) == 0)
			judge_row(row, target);
	}
}

static void judge_memory(const struct memory_row *row,
			 enum hashfib_family family)
{
	report_target(row->family, (double)row->grown.lookup_bytes / MEGABYTE,
		      AT_MOST, lookup_megabytes[family_index(family)],
		      "lookupBytes as grown, in MB");
	report_target(row->family,
		      (double)row->grown.total_bytes / (double)row->prefixes,
		      AT_MOST, TOTAL_BYTES_A_PREFIX,
		      "totalBytes a prefix, as grown");
	report_target(row->family, (double)row->stack_bytes, AT_MOST,
		      STACK_BYTES, "stack of a bulk lookup, in bytes");
}

void measure_dpdk(const struct settings *settings, const struct input *input)
{
	const struct table *table = &input->router;
	struct memory_row memory = { .family = table->name };
	struct comparison comparison;
	struct pair pair;

	pair.hashfib = hashfib_side_new(table, &settings->opts);
	pair.dpdk = dpdk_side_new(table);
	comparison =
		(struct comparison){ settings, table, pair, take_row, NULL };
	memory.prefixes = table->count;
	memory.grown = hashfib_side_footprint(pair.hashfib);
	memory.stack_bytes = measure_stack(table, pair.hashfib);
	memory.dpdk = pair.dpdk->memory;
	if (memory.dpdk.huge_percent < ENOUGH_HUGE_PERCENT)
		warning("only %.0f%% of DPDK's %s table is on huge pages",
			memory.dpdk.huge_percent, table->name);

	if (settings->resetup)
		hashfib_side_resetup(pair.hashfib);
	measure_lookups(&comparison, &main_grid);
	measure_updates(&comparison);

	hashfib_side_resetup(pair.hashfib);
	memory.after_resetup = hashfib_side_footprint(pair.hashfib);
	report_memory(&memory);
	judge_memory(&memory, input->family);
	hashfib_side_free(pair.hashfib);
	dpdk_side_free(pair.dpdk);
}
