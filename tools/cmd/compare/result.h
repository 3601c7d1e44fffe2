/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The measures that a run gives, and the rows of the comparison. */
#ifndef HASHFIB_CMD_COMPARE_RESULT_H
#define HASHFIB_CMD_COMPARE_RESULT_H

#include "tools/common/prefix.h"

/* The papers' SRAM makes 500 million reads a second; a slot has 64 bits. */
#define SRAM_READS 500e6
#define SLOT_BITS 64

enum measure {
#define COLUMN(id, ...) id,
#include "tools/cmd/compare/measures.def"
#undef COLUMN
	MEASURES,
};

struct result {
	/* A measure that was not taken is NaN. */
	double measures[MEASURES];
	char *geometry;
	/* The reason why the run failed, or NULL. */
	char *error;
	/* The failure is a wrong answer. */
	bool wrong;
};

/* What inserts have cost, in bits. */
struct work {
	double fetched;
	double written;
};

void result_release(struct result *result);

/* Returns a figure of a report, or NaN if it has no such figure. */
double report_value(const struct hashfib_report *report, const char *group,
		    const char *name);
/* Returns the figure `name` or, if the engine lacks it, the figure `other`. */
double report_either(const struct hashfib_report *report, const char *group,
		     const char *name, const char *other);
struct work report_work(const struct hashfib_report *report);

/* Returns the number of buckets in which a key may lie. */
double report_choices(const struct hashfib_report *report);

/* Fills in the measures that engines and bare placement schemes both have. */
void result_take(struct result *result, const struct hashfib_report *report,
		 size_t prefixes);
void result_take_work(struct result *result, struct work work, size_t inserts);

struct row {
	enum hashfib_family family;
	const char *engine;
	/* The value of the swept parameter. */
	uint64_t value;
	struct result result;
};

struct comparison {
	const char *keys;
	/* The name of the parameter that is swept, or NULL. */
	const char *sweep;
	uint64_t runs;
	struct row *rows;
	size_t count;
	size_t capacity;
};

void comparison_print_text(const struct comparison *comparison);
void comparison_print_json(const struct comparison *comparison);
void comparison_print_csv(const struct comparison *comparison);

#endif
