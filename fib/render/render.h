/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Renders a struct hashfib_report as JSON or text, for the command and the
 * zebra module alike.  A new figure needs no change here.
 *
 *	static const char *const groups[] = { "", "updates", NULL };
 *	struct render_out out = { .print = my_printf, .arg = vty, .indent = 2 };
 *
 *	render_text(&out, report, groups);
 *	render_json(object, report, NULL);
 *
 * `groups` is a list that ends in NULL, or NULL for every group; figures come
 * in the report's order.  Nothing here exits, and the text needs no memory.
 */
#ifndef HASHFIB_RENDER_RENDER_H
#define HASHFIB_RENDER_RENDER_H

#include "fib/hashfib.h"

struct json_object;

/*
 * Adds the figures to `object`: those of group "" directly, each other group
 * as an object, a histogram as {"counts": [...], "ideal": [...]}, and the
 * latest re-setups as resetups.latest[], each with number, cause, reason, time
 * (RFC 3339), durationNs and prefixes.  Returns 0, or -ENOMEM with `object`
 * sound but incomplete.
 */
int render_json(struct json_object *object, const struct hashfib_report *report,
		const char *const *groups);

/*
 * Adds `value` under `key`, or to an array if `key` is NULL, and owns it from
 * then on.  Either pointer may be the NULL of a failed allocation.  Returns
 * `value`, or NULL on any failure.
 */
struct json_object *render_json_add(struct json_object *parent, const char *key,
				    struct json_object *value);

struct render_out {
	/* Called once a line, with nothing but "%*s%s\n". */
	void (*print)(void *arg, const char *format, ...)
		__attribute__((format(printf, 2, 3)));
	void *arg;
	int indent;
	/* The table has a fault that its figures do not show. */
	bool faulty;
};

/* Aligned text: each group but "" after a blank line and under a heading. */
void render_text(const struct render_out *out,
		 const struct hashfib_report *report,
		 const char *const *groups);

void render_histogram(const struct render_out *out,
		      const struct hashfib_figure *figure);

/* A line of the caller's own, and one that is aligned with the figures. */
void render_line(const struct render_out *out, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
void render_row(const struct render_out *out, const char *label,
		const char *value, const char *unit);

/* Returned by value, for use as printf("%s", render_count(n).text). */
struct render_word {
	char text[40];
};

struct render_word render_count(uint64_t count);   /* 1,042,325 */
struct render_word render_bytes(uint64_t bytes);   /* 5.3 MB, in powers of 10 */
struct render_word render_duration(uint64_t ns);   /* 81.2 ms */
struct render_word render_time(uint64_t epoch_ns); /* 2026-05-11T08:00:00Z */

/* Whether `groups` chooses `group`. */
bool render_chosen(const char *const *groups, const char *group);

#endif
