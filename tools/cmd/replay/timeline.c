/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Writes the timeline of a replay.  The columns come from the library's schema
 * of statistics, so a new figure needs no change here.  A counter is given as
 * its rise over the interval, and any other figure as its last value.
 */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fib/base/clock.h"
#include "fib/render/render.h"
#include "tools/cmd/replay/report.h"
#include "tools/common/figures.h"
#include "tools/common/memory.h"

#define USUAL_SECONDS 60
#define USUAL_UPDATES 10000
/* A longer gap, as from a wild timestamp, gets rows only for its two ends. */
#define MAX_EMPTY_INTERVALS 10000

struct timeline {
	FILE *file;
	const char *name;
	const struct router *router;
	struct hashfib_report *schema;
	bool timed;
	uint64_t interval;
	/* The start of the current interval, in seconds or updates. */
	uint64_t start;
	uint64_t updates;
	struct hashfib_report *earlier[FAMILIES];
	struct latency latency[FAMILIES];
};

static bool is_column(const struct hashfib_figure *figure)
{
	static const char *const groups[] = { "",     "updates",  "steps",
					      "work", "resetups", "balance",
					      NULL };

	return figure->type != HASHFIB_TEXT &&
	       render_chosen(groups, figure->group);
}

static void write_header(const struct timeline *timeline)
{
	const struct hashfib_figure *figure;

	fputs("time,update,family", timeline->file);
	for (size_t i = 0;
	     (figure = hashfib_report_figure(timeline->schema, i)); i++)
		if (is_column(figure))
			fprintf(timeline->file, ",%s%s%s%s", figure->group,
				*figure->group ? "." : "", figure->name,
				figure->type == HASHFIB_HISTOGRAM ? ".max"
								  : "");
	fputs(",latency.medianNs,latency.p999Ns,latency.worstNs\n",
	      timeline->file);
}

static void write_cell(FILE *file, const struct hashfib_figure *figure,
		       const struct hashfib_report *earlier)
{
	uint64_t value;

	fputc(',', file);
	if (!figure)
		return;
	if (figure->type == HASHFIB_REAL) {
		fprintf(file, "%.2f", figure->real);
		return;
	}
	value = figure->value;
	if (figure->type == HASHFIB_HISTOGRAM)
		value = figures_greatest(figure);
	else if (figure->type == HASHFIB_COUNTER)
		value -= figures_value(earlier, figure->group, figure->name);
	fprintf(file, "%" PRIu64, value);
}

static void write_latency(FILE *file, struct latency *latency)
{
	struct latency_summary summary = latency_summarise(latency);

	if (!latency->count) {
		fputs(",,,\n", file);
		return;
	}
	fprintf(file, ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 "\n",
		summary.median_ns, summary.p999_ns, summary.worst_ns);
	memset(latency, 0, sizeof(*latency));
}

static void write_row(struct timeline *timeline, enum hashfib_family family)
{
	struct hashfib_report *now = figures_take(
		timeline->router->tables[family_index(family)].fib);
	const struct hashfib_figure *column;

	if (timeline->timed)
		fputs(render_time(timeline->start * NS_PER_SECOND).text,
		      timeline->file);
	fprintf(timeline->file, ",%" PRIu64 ",%s", timeline->updates,
		family_key(family));
	for (size_t i = 0;
	     (column = hashfib_report_figure(timeline->schema, i)); i++)
		if (is_column(column))
			write_cell(timeline->file,
				   hashfib_report_find(now, column->group,
						       column->name),
				   timeline->earlier[family_index(family)]);
	write_latency(timeline->file, &timeline->latency[family_index(family)]);
	hashfib_report_free(timeline->earlier[family_index(family)]);
	timeline->earlier[family_index(family)] = now;
}

static void end_interval(struct timeline *timeline)
{
	for_each_family(family)
		write_row(timeline, family);
	timeline->start += timeline->interval;
	if (ferror(timeline->file))
		die("%s: %s", timeline->name, strerror(errno));
}

struct timeline *timeline_open(const char *path, uint64_t interval)
{
	struct timeline *timeline = xalloc(sizeof(*timeline));
	bool standard = strcmp(path, "-") == 0;

	timeline->interval = interval;
	timeline->name = standard ? "standard output" : path;
	timeline->file = standard ? stdout : fopen(path, "w");
	if (!timeline->file)
		die("%s: %s", path, strerror(errno));
	if (hashfib_schema(&timeline->schema))
		die("out of memory");
	return timeline;
}

void timeline_start(struct timeline *timeline, const struct router *router)
{
	timeline->router = router;
	for_each_family(family)
		timeline->earlier[family_index(family)] =
			figures_take(router->tables[family_index(family)].fib);
	write_header(timeline);
}

/*
 * An update that is out of order, or has no time, counts in the current
 * interval.
 */
void timeline_advance(struct timeline *timeline, uint32_t time)
{
	uint64_t position, ended;

	if (!timeline->updates) {
		timeline->timed = time != 0;
		if (!timeline->interval)
			timeline->interval =
				time ? USUAL_SECONDS : USUAL_UPDATES;
		timeline->start = time - time % timeline->interval;
	}
	position = timeline->timed ? time : timeline->updates;
	if (position < timeline->start + timeline->interval)
		return;
	end_interval(timeline);
	ended = (position - timeline->start) / timeline->interval;
	if (ended > MAX_EMPTY_INTERVALS) {
		end_interval(timeline);
		timeline->start += (ended - 2) * timeline->interval;
		ended = 1;
	}
	while (ended--)
		end_interval(timeline);
}

void timeline_count(struct timeline *timeline, enum hashfib_family family,
		    uint64_t ns)
{
	timeline->updates++;
	latency_add(&timeline->latency[family_index(family)], ns);
}

void timeline_close(struct timeline *timeline)
{
	if (timeline->updates)
		end_interval(timeline);
	if (timeline->file != stdout && fclose(timeline->file))
		die("%s: %s", timeline->name, strerror(errno));
	for_each_family(family)
		hashfib_report_free(timeline->earlier[family_index(family)]);
	hashfib_report_free(timeline->schema);
	free(timeline);
}
