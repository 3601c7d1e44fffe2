/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The results: as text, a row as soon as it is measured, or as JSON. */
#include <json.h>
#include <stdio.h>
#include <stdlib.h>

#include "bench.h"

#define MEGABYTE 1e6
#define CELL_SIZE 32

static struct {
	struct json_object *json; /* NULL for text */
	struct memory_row memory[FAMILIES];
	size_t families;
	size_t rows;
	size_t mismatches;
} report;

struct summary {
	double hashfib;
	double dpdk;
	double ratio;
	/* The quartiles of the rounds' ratios. */
	double low;
	double high;
};

static void put_text(struct json_object *object, const char *key,
		     const char *text)
{
	json_object_object_add(object, key, json_object_new_string(text));
}

static void put_count(struct json_object *object, const char *key,
		      uint64_t count)
{
	json_object_object_add(object, key, json_object_new_uint64(count));
}

static void put_real(struct json_object *object, const char *key, double real)
{
	char text[CELL_SIZE];

	snprintf(text, sizeof(text), "%.3f", real);
	json_object_object_add(object, key,
			       json_object_new_double_s(real, text));
}

static struct json_object *append_to(const char *list)
{
	struct json_object *object = json_object_new_object();

	json_object_array_add(json_object_object_get(report.json, list),
			      object);
	return object;
}

void report_begin(const struct settings *settings, const char *dpdk_version)
{
	const struct hashfib_opts *opts = &settings->opts;
	const char *engine =
		opts->engine ? opts->engine : hashfib_engine_at(0)->name;

	if (!settings->json) {
		printf("hashfib %s (%s) against %s\n", hashfib_version(),
		       engine, dpdk_version);
		printf("Millions a second, and the ratio's quartiles, over %zu rounds\n\n",
		       settings->rounds);
		printf("%-6s %-10s %-6s %8s %8s %6s %-11s %10s  %s\n", "family",
		       "workload", "kernel", "hashfib", "dpdk", "ratio",
		       " quartiles", "mismatches", "code/batch");
		return;
	}
	report.json = json_object_new_object();
	put_text(report.json, "engine", engine);
	put_text(report.json, "dpdkVersion", dpdk_version);
	put_count(report.json, "seed", opts->seed);
	put_count(report.json, "rounds", settings->rounds);
	json_object_object_add(report.json, "results", json_object_new_array());
	json_object_object_add(report.json, "memory", json_object_new_array());
}

static struct summary summarise(struct row *row)
{
	double ratios[MAX_ROUNDS];
	struct summary summary;

	for (size_t i = 0; i < row->rounds; i++)
		ratios[i] = row->hashfib[i] / row->dpdk[i];
	summary.ratio = median(ratios, row->rounds);
	summary.low = ratios[row->rounds / 4];
	summary.high = ratios[row->rounds - 1 - row->rounds / 4];
	summary.hashfib = median(row->hashfib, row->rounds);
	summary.dpdk = median(row->dpdk, row->rounds);
	return summary;
}

static void print_row(const struct row *row, const struct summary *summary)
{
	printf("%-6s %-10s %-6s %8.2f %8.2f %6.2f %5.2f-%-5.2f %10zu",
	       row->family, row->workload, row->kernel, summary->hashfib,
	       summary->dpdk, summary->ratio, summary->low, summary->high,
	       row->mismatches);
	if (row->hashfib_method.variant)
		printf("  %s/%zu : %s/%zu", row->hashfib_method.variant,
		       row->hashfib_method.batch, row->dpdk_method.variant,
		       row->dpdk_method.batch);
	putchar('\n');
	flush_output();
}

static void put_row(const struct row *row, const struct summary *summary)
{
	struct json_object *object = append_to("results");

	put_text(object, "family", row->family);
	put_text(object, "workload", row->workload);
	put_text(object, "kernel", row->kernel);
	put_real(object, "hashfib", summary->hashfib);
	put_real(object, "dpdk", summary->dpdk);
	put_real(object, "ratio", summary->ratio);
	put_real(object, "ratioLow", summary->low);
	put_real(object, "ratioHigh", summary->high);
	put_count(object, "compared", row->compared);
	put_count(object, "mismatches", row->mismatches);
	if (row->hashfib_method.variant) {
		put_text(object, "hashfibVariant", row->hashfib_method.variant);
		put_count(object, "hashfibBatch", row->hashfib_method.batch);
		put_text(object, "dpdkVariant", row->dpdk_method.variant);
		put_count(object, "dpdkBatch", row->dpdk_method.batch);
	}
}

void report_row(struct row *row)
{
	struct summary summary = summarise(row);

	report.rows++;
	report.mismatches += row->mismatches;
	if (report.json)
		put_row(row, &summary);
	else
		print_row(row, &summary);
}

void report_memory(const struct memory_row *row)
{
	report.memory[report.families++] = *row;
}

static void print_memory(void)
{
	printf("\n%-15s %17s %17s %8s\n", "Megabytes", "grown",
	       "after re-setup", "dpdk");
	printf("%-6s %8s %8s %8s %8s %8s %8s\n", "family", "prefixes", "lookup",
	       "total", "lookup", "total", "lookup");
	for (size_t i = 0; i < report.families; i++) {
		const struct memory_row *row = &report.memory[i];

		printf("%-6s %8zu %8.2f %8.2f %8.2f %8.2f %8.2f\n", row->family,
		       row->prefixes,
		       (double)row->grown.lookup_bytes / MEGABYTE,
		       (double)row->grown.total_bytes / MEGABYTE,
		       (double)row->after_resetup.lookup_bytes / MEGABYTE,
		       (double)row->after_resetup.total_bytes / MEGABYTE,
		       (double)row->dpdk_lookup_bytes / MEGABYTE);
	}
}

static void put_footprint(struct json_object *parent, const char *key,
			  struct footprint footprint)
{
	struct json_object *object = json_object_new_object();

	put_count(object, "lookupBytes", footprint.lookup_bytes);
	put_count(object, "totalBytes", footprint.total_bytes);
	json_object_object_add(parent, key, object);
}

static void print_json(void)
{
	for (size_t i = 0; i < report.families; i++) {
		const struct memory_row *row = &report.memory[i];
		struct json_object *object = append_to("memory");

		put_text(object, "family", row->family);
		put_count(object, "prefixes", row->prefixes);
		put_footprint(object, "grown", row->grown);
		put_footprint(object, "afterResetup", row->after_resetup);
		put_count(object, "dpdkLookupBytes", row->dpdk_lookup_bytes);
	}
	puts(json_object_to_json_string_ext(report.json,
					    JSON_C_TO_STRING_PRETTY |
						    JSON_C_TO_STRING_SPACED));
	json_object_put(report.json);
}

int report_end(void)
{
	if (report.rows == 0)
		die("no row fits these tables, these filters and this processor");
	if (report.json)
		print_json();
	else
		print_memory();
	flush_output();
	if (report.mismatches == 0)
		return EXIT_DONE;
	warning("%zu answers differ", report.mismatches);
	return EXIT_CHECK_FAILED;
}
