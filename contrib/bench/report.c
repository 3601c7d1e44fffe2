/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Prints the results: as text, each row as soon as it is measured, or as JSON.
 */
#include <errno.h>
#include <json.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench.h"

enum {
	CELL_SIZE = 32,
	MAX_CELLS = 24,
	TARGET_SIZE = 96,
	/* The least widths of columns. */
	NUMBER_WIDTH = 8,
	TEXT_WIDTH = 14,
	SHORT_TEXT_WIDTH = 6,
};

static struct {
	const struct settings *settings;
	struct json_object *json;
	FILE *saved;
	const char *part;
	const char *title; /* until the part's first row */
	struct memory_row memory[FAMILIES];
	size_t families; /* of `memory` that are still to be printed */
	size_t rows;
	size_t mismatches;
} report;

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

static struct json_object *list_named(const char *name)
{
	if (!json_object_object_get(report.json, name))
		json_object_object_add(report.json, name,
				       json_object_new_array());
	return json_object_object_get(report.json, name);
}

static struct json_object *append_to(const char *list)
{
	struct json_object *object = json_object_new_object();

	json_object_array_add(list_named(list), object);
	return object;
}

void report_begin(const struct settings *settings)
{
	const struct hashfib_opts *opts = &settings->opts;
	const char *engine =
		opts->engine ? opts->engine : hashfib_engine_at(0)->name;
	char *processor = processor_name();

	report.settings = settings;
	if (settings->save) {
		report.saved = fopen(settings->save, "we");
		if (!report.saved)
			die("%s: %s", settings->save, strerror(errno));
	}
	if (!settings->json)
		printf("hashfib %s (%s) against %s\nProcessor: %s\nLibrary: %s\n",
		       hashfib_version(), engine, dpdk_version(), processor,
		       library_path());
	report.json = json_object_new_object();
	put_text(report.json, "engine", engine);
	put_text(report.json, "dpdkVersion", dpdk_version());
	put_text(report.json, "processor", processor);
	put_text(report.json, "library", library_path());
	put_count(report.json, "seed", opts->seed);
	put_count(report.json, "rounds", settings->rounds);
	list_named("results");
	list_named("memory");
	free(processor);
}

struct summary row_summary(const struct row *row)
{
	struct row sorted = *row;
	double ratios[MAX_ROUNDS] = { 0 };
	struct summary summary;

	for (size_t i = 0; i < row->rounds; i++)
		ratios[i] = row->hashfib[i] / row->dpdk[i];
	summary.ratio = median(ratios, row->rounds);
	summary.low = ratios[row->rounds / 4];
	summary.high = ratios[row->rounds - 1 - row->rounds / 4];
	summary.hashfib = median(sorted.hashfib, row->rounds);
	summary.dpdk = median(sorted.dpdk, row->rounds);
	return summary;
}

struct burst_name burst_name(struct burst burst)
{
	struct burst_name name;

	if (burst.addresses == 0)
		return (struct burst_name){ "-" };
	if (burst.addresses == BEST_BATCH)
		return (struct burst_name){ "best" };
	snprintf(name.text, sizeof(name.text), "%zu%s", burst.addresses,
		 burst.dependent ? "-dependent" : "");
	return name;
}

static void print_row_heading(void)
{
	printf("Millions a second, and the ratio's quartiles, over %zu rounds\n\n",
	       report.settings->rounds);
	printf("%-6s %-10s %-6s %-11s %-6s %8s %8s %6s %-11s %10s  %s\n",
	       "family", "workload", "kernel", "burst", "values", "hashfib",
	       "dpdk", "ratio", " quartiles", "mismatches", "code/batch");
}

static void print_row(const struct row *row, const struct summary *summary)
{
	const struct method *ours = &row->hashfib_method;
	const struct method *theirs = &row->dpdk_method;

	printf("%-6s %-10s %-6s %-11s %-6s %8.2f %8.2f %6.2f %5.2f-%-5.2f %10zu",
	       row->table->name, row->workload, row->kernel,
	       burst_name(row->burst).text, row->table->value_kind,
	       summary->hashfib, summary->dpdk, summary->ratio, summary->low,
	       summary->high, row->mismatches);
	if (ours->variant)
		printf("  %s/%zu : %s/%zu", ours->variant,
		       ours->burst.addresses, theirs->variant,
		       theirs->burst.addresses);
	putchar('\n');
	flush_output();
}

static void put_row(const struct row *row, const struct summary *summary)
{
	struct json_object *object = append_to("results");

	put_text(object, "family", row->table->name);
	put_text(object, "workload", row->workload);
	put_text(object, "kernel", row->kernel);
	put_text(object, "burst", burst_name(row->burst).text);
	put_text(object, "values", row->table->value_kind);
	put_count(object, "valueCount", row->table->values);
	put_real(object, "hashfib", summary->hashfib);
	put_real(object, "dpdk", summary->dpdk);
	put_real(object, "ratio", summary->ratio);
	put_real(object, "ratioLow", summary->low);
	put_real(object, "ratioHigh", summary->high);
	put_count(object, "compared", row->compared);
	put_count(object, "mismatches", row->mismatches);
	if (row->hashfib_method.variant) {
		put_text(object, "hashfibVariant", row->hashfib_method.variant);
		put_count(object, "hashfibBatch",
			  row->hashfib_method.burst.addresses);
		put_text(object, "dpdkVariant", row->dpdk_method.variant);
		put_count(object, "dpdkBatch",
			  row->dpdk_method.burst.addresses);
	}
}

void report_row(const struct row *row)
{
	struct summary summary = row_summary(row);

	put_row(row, &summary);
	if (!report.settings->json) {
		if (report.rows == 0)
			print_row_heading();
		print_row(row, &summary);
	}
	report.rows++;
	report.mismatches += row->mismatches;
}

static void print_memory(void)
{
	if (report.settings->json || report.families == 0)
		return;
	printf("\n%-15s %17s %17s %17s\n", "Megabytes", "grown",
	       "after re-setup", "dpdk");
	printf("%-6s %8s %8s %8s %8s %8s %8s %8s\n", "family", "prefixes",
	       "lookup", "total", "lookup", "total", "lookup", "huge %");
	for (size_t i = 0; i < report.families; i++) {
		const struct memory_row *row = &report.memory[i];

		printf("%-6s %8zu %8.2f %8.2f %8.2f %8.2f %8.2f %8.1f\n",
		       row->family, row->prefixes,
		       (double)row->grown.lookup_bytes / MEGABYTE,
		       (double)row->grown.total_bytes / MEGABYTE,
		       (double)row->after_resetup.lookup_bytes / MEGABYTE,
		       (double)row->after_resetup.total_bytes / MEGABYTE,
		       (double)row->dpdk.lookup_bytes / MEGABYTE,
		       row->dpdk.huge_percent);
	}
	report.families = 0;
}

static void put_footprint(struct json_object *parent, const char *key,
			  struct footprint footprint)
{
	struct json_object *object = json_object_new_object();

	put_count(object, "lookupBytes", footprint.lookup_bytes);
	put_count(object, "totalBytes", footprint.total_bytes);
	json_object_object_add(parent, key, object);
}

void report_memory(const struct memory_row *row)
{
	struct json_object *object = append_to("memory");

	put_text(object, "family", row->family);
	put_count(object, "prefixes", row->prefixes);
	put_footprint(object, "grown", row->grown);
	put_footprint(object, "afterResetup", row->after_resetup);
	put_count(object, "stackBytes", row->stack_bytes);
	put_count(object, "dpdkLookupBytes", row->dpdk.lookup_bytes);
	put_real(object, "dpdkHugePercent", row->dpdk.huge_percent);
	report.memory[report.families++] = *row;
}

void report_part(const char *name, const char *title)
{
	print_memory();
	report.part = name;
	report.title = title;
}

static void print_cell(const struct cell *cell, bool heading)
{
	static const char *const short_texts[] = { "family", "kernel", "values",
						   NULL };
	int least = cell->text ? TEXT_WIDTH : NUMBER_WIDTH;
	int width = (int)strlen(cell->key);

	if (span_among(span_of(cell->key), short_texts))
		least = SHORT_TEXT_WIDTH;
	if (width < least)
		width = least;
	if (cell->text)
		printf("%-*s", width, heading ? cell->key : cell->text);
	else if (heading)
		printf("%*s", width, cell->key);
	else
		printf("%*.*f", width, cell->whole ? 0 : 2, cell->number);
}

static void print_cells(const struct cell *cells, size_t count, bool heading)
{
	for (size_t i = 0; i < count; i++) {
		if (cells[i].json_only)
			continue;
		if (i > 0)
			putchar(' ');
		print_cell(&cells[i], heading);
	}
	putchar('\n');
	flush_output();
}

void report_cells(const struct cell *cells, size_t count)
{
	struct json_object *object = append_to(report.part);

	for (const struct cell *cell = cells; cell < cells + count; cell++) {
		if (cell->text)
			put_text(object, cell->key, cell->text);
		else if (cell->whole)
			put_count(object, cell->key, (uint64_t)cell->number);
		else
			put_real(object, cell->key, cell->number);
	}
	report.rows++;
	if (report.settings->json)
		return;
	if (report.title) {
		printf("\n%s\n", report.title);
		print_cells(cells, count, true);
		report.title = NULL;
	}
	print_cells(cells, count, false);
}

void report_checked(const struct cell *cells, size_t count, size_t mismatches)
{
	struct cell all[MAX_CELLS + 1];

	if (count > MAX_CELLS)
		die("too many cells in a row");
	memcpy(all, cells, count * sizeof(*cells));
	all[count] = (struct cell)COUNT_CELL("mismatches", mismatches);
	report.mismatches += mismatches;
	report_cells(all, count + 1);
}

void report_target(const char *family, double figure, enum bound bound,
		   double limit, const char *format, ...)
{
	bool met = bound == AT_LEAST ? figure >= limit : figure <= limit;
	struct json_object *object;
	char target[TARGET_SIZE];
	va_list args;

	if (!report.settings->targets)
		return;
	va_start(args, format);
	vsnprintf(target, sizeof(target), format, args);
	va_end(args);
	object = append_to("targets");
	put_text(object, "family", family);
	put_text(object, "target", target);
	put_real(object, "figure", figure);
	put_text(object, "bound", bound == AT_LEAST ? "at least" : "at most");
	put_real(object, "limit", limit);
	json_object_object_add(object, "met", json_object_new_boolean(met));
}

static const char *member(struct json_object *object, const char *key)
{
	return json_object_get_string(json_object_object_get(object, key));
}

static void print_targets(void)
{
	struct json_object *targets =
		json_object_object_get(report.json, "targets");
	size_t count, met = 0;

	if (!targets)
		return;
	count = json_object_array_length(targets);
	puts("\nTargets");
	for (size_t i = 0; i < count; i++) {
		struct json_object *row = json_object_array_get_idx(targets, i);
		bool is_met = json_object_get_boolean(
			json_object_object_get(row, "met"));

		printf("%-6s %-4s %-60s %9s  %-8s %8s\n",
		       is_met ? "met" : "MISSED", member(row, "family"),
		       member(row, "target"), member(row, "figure"),
		       member(row, "bound"), member(row, "limit"));
		met += is_met;
	}
	printf("%zu met, %zu missed\n", met, count - met);
}

static void write_json(FILE *file)
{
	int flags = JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED |
		    JSON_C_TO_STRING_NOSLASHESCAPE;

	fprintf(file, "%s\n",
		json_object_to_json_string_ext(report.json, flags));
}

int report_end(void)
{
	if (report.rows == 0)
		die("no row fits these tables, these filters and this processor");
	if (report.settings->json) {
		write_json(stdout);
	} else {
		print_memory();
		print_targets();
	}
	if (report.saved) {
		write_json(report.saved);
		if (ferror(report.saved) || fclose(report.saved) != 0)
			die("%s: %s", report.settings->save, strerror(errno));
	}
	json_object_put(report.json);
	flush_output();
	if (report.mismatches == 0)
		return EXIT_DONE;
	warning("%zu answers differ", report.mismatches);
	return EXIT_CHECK_FAILED;
}
