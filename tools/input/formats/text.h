/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the readers of the text forms share.  Each line is recognised alone. */
#ifndef HASHFIB_TOOLS_INPUT_FORMATS_TEXT_H
#define HASHFIB_TOOLS_INPUT_FORMATS_TEXT_H

#include "tools/common/message.h"
#include "tools/common/options.h"
#include "tools/common/span.h"
#include "tools/input/formats/trace.h"
#include "tools/input/stream/lines.h"

/* What a column of a list holds. */
enum column {
	COLUMN_VERB,
	COLUMN_PREFIX,
	COLUMN_LENGTH,
	COLUMN_NEXTHOP,
	COLUMNS,
};

struct text {
	struct trace *trace;
	struct lines lines;
	bool started; /* past the title and the header */
	/* The warnings that text_notice() has given for this file. */
	struct words noticed;
	/* The private state of each line format, in the order of their table.
	 */
	void **states;
	/* The one of those that belongs to the format whose parse() is running.
	 */
	void *state;

	/* Lists: the fields that a header row named, from 1; 0 if it did not.
	 */
	size_t field_of[COLUMNS];
	size_t header_fields;
	bool split_lengths; /* rows have been ADDRESS LENGTH NEXTHOP */
	unsigned int titles;
	uint64_t title_line;
	struct excerpt title;
};

/* A format of text in which each line can be recognised by itself. */
struct line_format {
	/* The line is trimmed, and is neither empty nor a comment. */
	bool (*recognise)(const struct text *text, struct span line);
	/* Fills in the event and returns TRACE_EVENT, or returns TRACE_SKIP or
	 * the result of text_fail(). */
	enum trace_result (*parse)(struct text *text, struct span line,
				   struct event *event);
	/* If this is not 0, text->state has so many bytes, zeroed for each
	 * file. */
	size_t state_size;
	/* Frees what that state points to.  It may be NULL. */
	void (*release)(void *state);
};

/* Sets the trace's error, with the file and line.  Gives TRACE_BAD. */
enum trace_result text_fail(struct text *text, const char *format, ...)
	PRINTF_LIKE(2);
void text_notice(struct text *text, const char *words);

/* Reads the event's prefix, and masks it.  Gives TRACE_EVENT or TRACE_BAD. */
enum trace_result text_prefix(struct text *text, struct span word,
			      struct event *event);
void text_mask(struct text *text, struct ip_prefix *prefix);

enum trace_result list_parse(struct text *text, struct span line,
			     struct event *event);

/* TRACE_END, unless the lines taken for a title were all that there was. */
enum trace_result list_finish(struct text *text);

#endif
