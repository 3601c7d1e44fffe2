/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Prints a histogram as bars of '#', with a '|' where the ideal would end. */
#include <stdio.h>
#include <string.h>

#include "fib/base/util.h"
#include "fib/render/render.h"

#define MAX_ROWS 16
#define BAR_WIDTH 36
#define HALF 0.5

struct row {
	size_t first;
	size_t last;
	uint64_t count;
	double ideal;
};

static double ideal_at(const struct hashfib_figure *figure, size_t bin)
{
	return figure->ideal && figure->ideal[bin] > 0 ? figure->ideal[bin] : 0;
}

/* Sums the bins into equal rows, without the empty tail.  Returns how many. */
static size_t fold(const struct hashfib_figure *figure, struct row *rows)
{
	size_t bins = figure->bins;
	size_t width;

	while (bins && !figure->counts[bins - 1] &&
	       ideal_at(figure, bins - 1) < HALF)
		bins--;
	if (!bins)
		return 0;
	width = DIV_UP(bins, MAX_ROWS);
	for (size_t bin = 0; bin < figure->bins && bin / width < MAX_ROWS;
	     bin++) {
		struct row *row = &rows[bin / width];

		row->first = bin - bin % width;
		row->last = bin;
		row->count += figure->counts[bin];
		row->ideal += ideal_at(figure, bin);
	}
	return DIV_UP(bins, width);
}

static void print_row(const struct render_out *out, const struct row *row,
		      double top)
{
	size_t length = (size_t)((double)row->count / top * BAR_WIDTH + HALF);
	size_t ideal_column = (size_t)(row->ideal / top * BAR_WIDTH + HALF);
	uint64_t ideal = (uint64_t)(row->ideal + HALF);
	char bar[BAR_WIDTH + 2];
	char range[2 * sizeof(struct render_word)];

	if (row->count && !length)
		length = 1;
	memset(bar, ' ', sizeof(bar));
	memset(bar, '#', length);
	if (ideal) {
		bar[ideal_column] = '|';
		length = MAX(length, ideal_column + 1);
	}
	bar[length] = '\0';
	if (row->first == row->last)
		snprintf(range, sizeof(range), "%zu", row->first);
	else
		snprintf(range, sizeof(range), "%zu-%zu", row->first,
			 row->last);
	render_line(out, "%9s %11s %11s%s%s", range,
		    render_count(row->count).text, render_count(ideal).text,
		    length ? "  " : "", bar);
}

void render_histogram(const struct render_out *out,
		      const struct hashfib_figure *figure)
{
	struct row rows[MAX_ROWS] = { 0 };
	size_t count = fold(figure, rows);
	double top = 1;

	render_line(out, "%s", "");
	render_line(out, "%s%s", figure->label, count ? "" : ": empty");
	if (!count)
		return;
	for (size_t i = 0; i < count; i++) {
		top = MAX((double)rows[i].count, top);
		top = MAX(rows[i].ideal, top);
	}
	render_line(out, "%9s %11s %11s", "", figure->unit, "ideal (|)");
	for (size_t i = 0; i < count; i++)
		print_row(out, &rows[i], top);
}
