/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Prints a comparison as a table, JSON or CSV, all from one list of columns. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include <json.h>

#include "fib/render/render.h"
#include "tools/cmd/compare/result.h"
#include "tools/common/output.h"

#define HEADING_LINES 3
#define GAP 2
#define MILLION 1e6
#define DECIMALS 3

static const struct column {
	const char *key;
	/* A column without a heading appears only in JSON and CSV. */
	const char *heading[HEADING_LINES];
	/* The table shows at most this many decimals. */
	int decimals;
	/* The table shows the value in multiples of this. */
	double unit;
} columns[MEASURES] = {
#define COLUMN(id, key, decimals, unit, ...)                                   \
	{ key, { __VA_ARGS__ }, decimals, unit },
#include "tools/cmd/compare/measures.def"
};

/* Formats a number.  The result is empty if the value was not measured. */
static struct render_word number(double value, int decimals)
{
	struct render_word word = { "" };

	if (isfinite(value))
		snprintf(word.text, sizeof(word.text), "%.*f", decimals, value);
	return word;
}

static bool is_whole(double value)
{
	return !isfinite(value) || value == (double)(int64_t)value;
}

static struct render_word exact(double value)
{
	return number(value, is_whole(value) ? 0 : DECIMALS);
}

/* The rows of one family, and how their columns are laid out. */
struct block {
	const char *sweep;
	const struct row *first;
	const struct row *end;
	int engine_width;
	int sweep_width;
	/* A column whose width is 0 is left out. */
	int widths[MEASURES];
	int decimals[MEASURES];
};

static void widen(int *width, const char *text)
{
	if ((int)strlen(text) > *width)
		*width = (int)strlen(text);
}

static struct render_word cell(const struct block *block, const struct row *row,
			       enum measure measure)
{
	return number(row->result.measures[measure] / columns[measure].unit,
		      block->decimals[measure]);
}

static void lay_out_column(struct block *block, enum measure measure)
{
	const struct column *column = &columns[measure];
	int *width = &block->widths[measure];

	for (const struct row *row = block->first; row < block->end; row++)
		if (!is_whole(row->result.measures[measure] / column->unit))
			block->decimals[measure] = column->decimals;
	for (const struct row *row = block->first; row < block->end; row++)
		widen(width, cell(block, row, measure).text);
	for (size_t line = 0; *width && line < HEADING_LINES; line++)
		widen(width, column->heading[line]);
}

static void lay_out(struct block *block)
{
	widen(&block->engine_width, "engine");
	for (const struct row *row = block->first; row < block->end; row++) {
		widen(&block->engine_width, row->engine);
		widen(&block->sweep_width, render_count(row->value).text);
	}
	if (block->sweep)
		widen(&block->sweep_width, block->sweep);
	for (enum measure measure = 0; measure < MEASURES; measure++)
		if (columns[measure].heading[0])
			lay_out_column(block, measure);
}

static void print_start(const struct block *block, const char *engine,
			const char *value)
{
	printf("%-*s", block->engine_width, engine);
	if (block->sweep)
		printf("%*s", GAP + block->sweep_width, value);
}

static void print_heading(const struct block *block)
{
	for (size_t line = 0; line < HEADING_LINES; line++) {
		bool last = line == HEADING_LINES - 1;

		print_start(block, last ? "engine" : "",
			    last ? block->sweep : "");
		for (enum measure measure = 0; measure < MEASURES; measure++)
			if (block->widths[measure])
				printf("%*s", GAP + block->widths[measure],
				       columns[measure].heading[line]);
		putchar('\n');
	}
}

static void print_row(const struct block *block, const struct row *row)
{
	print_start(block, row->engine, render_count(row->value).text);
	if (row->result.error) {
		printf("%*sfailed: %s\n", GAP, "", row->result.error);
		return;
	}
	for (enum measure measure = 0; measure < MEASURES; measure++) {
		struct render_word word = cell(block, row, measure);

		if (block->widths[measure])
			printf("%*s", GAP + block->widths[measure],
			       *word.text ? word.text : "-");
	}
	putchar('\n');
}

static void print_title(const struct comparison *comparison,
			const struct block *block)
{
	const struct row *row = block->first;

	while (row < block->end && row->result.error)
		row++;
	fputs(family_name(block->first->family), stdout);
	if (row < block->end) {
		double prefixes = row->result.measures[MEASURE_PREFIXES];

		printf(", %s prefix%s", render_count((uint64_t)prefixes).text,
		       prefixes == 1 ? "" : "es");
	}
	printf(", keys: %s", comparison->keys);
	if (comparison->runs > 1)
		printf(", means of %" PRIu64 " runs", comparison->runs);
	puts("\n");
}

void comparison_print_text(const struct comparison *comparison)
{
	const struct row *end = comparison->rows + comparison->count;
	bool modelled = false;

	for (const struct row *row = comparison->rows; row < end;) {
		struct block block = { .sweep = comparison->sweep,
				       .first = row,
				       .end = row };

		while (block.end < end && block.end->family == row->family)
			block.end++;
		lay_out(&block);
		modelled |= block.widths[MEASURE_SRAM_RATE] != 0;
		if (row != comparison->rows)
			putchar('\n');
		print_title(comparison, &block);
		print_heading(&block);
		for (; row < block.end; row++)
			print_row(&block, row);
	}
	if (modelled)
		puts("\nThe SRAM model is not a measurement: it is the papers' arithmetic for fetching\n"
		     "a key's buckets from a 500 MHz SRAM.");
}

static void add_row(struct json_object *object, const struct row *row,
		    bool swept)
{
	const struct result *result = &row->result;

	output_json_add(object, "family",
			json_object_new_string(family_key(row->family)));
	output_json_add(object, "engine", json_object_new_string(row->engine));
	if (swept)
		output_json_add(object, "value",
				json_object_new_uint64(row->value));
	output_json_add(object, "geometry",
			json_object_new_string(result->geometry));
	for (enum measure measure = 0; measure < MEASURES; measure++) {
		double value = result->measures[measure];

		if (isfinite(value))
			output_json_add(object, columns[measure].key,
					json_object_new_double_s(
						value, exact(value).text));
	}
	if (result->error)
		output_json_add(object, "error",
				json_object_new_string(result->error));
}

void comparison_print_json(const struct comparison *comparison)
{
	struct json_object *top = json_object_new_object();
	struct json_object *rows;

	output_json_add(top, "keys", json_object_new_string(comparison->keys));
	output_json_add(top, "runs", json_object_new_uint64(comparison->runs));
	if (comparison->sweep)
		output_json_add(top, "sweep",
				json_object_new_string(comparison->sweep));
	rows = output_json_add(top, "rows", json_object_new_array());
	for (size_t i = 0; i < comparison->count; i++)
		add_row(output_json_add(rows, NULL, json_object_new_object()),
			&comparison->rows[i], comparison->sweep);
	output_json(top);
}

/* Scripts may count columns, so later measures come after "error". */
#define AFTER_ERROR MEASURE_OVERFLOW

/* The quoted cells may hold commas, but none can hold a quote. */
void comparison_print_csv(const struct comparison *comparison)
{
	fputs("family,keys,engine,sweep,value,geometry", stdout);
	for (enum measure measure = 0; measure < MEASURES; measure++)
		printf("%s,%s", measure == AFTER_ERROR ? ",error" : "",
		       columns[measure].key);
	putchar('\n');
	for (size_t i = 0; i < comparison->count; i++) {
		const struct row *row = &comparison->rows[i];
		const char *error = row->result.error ? row->result.error : "";
		const char *sweep = comparison->sweep;

		printf("%s,%s,\"%s\",%s,%s,\"%s\"", family_key(row->family),
		       comparison->keys, row->engine, sweep ? sweep : "",
		       sweep ? exact((double)row->value).text : "",
		       row->result.geometry);
		for (enum measure measure = 0; measure < MEASURES; measure++) {
			if (measure == AFTER_ERROR)
				printf(",\"%s\"", error);
			printf(",%s",
			       exact(row->result.measures[measure]).text);
		}
		putchar('\n');
	}
}
