/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the readers of the text forms share.  Each line is recognised alone. */
#ifndef HASHFIB_TOOLS_INPUT_FORMATS_TEXT_H
#define HASHFIB_TOOLS_INPUT_FORMATS_TEXT_H

#include "tools/input/stream/lines.h"
#include "tools/input/formats/trace.h"

/* What a column of a list holds. */
enum column {
	COLUMN_VERB,
	COLUMN_PREFIX,
	COLUMN_LENGTH,
	COLUMN_NEXTHOP,
	COLUMNS,
};

/* Things that are said once a file. */
enum notice {
	NOTICE_HOST_BITS,
	NOTICE_POLICY_ROUTE,
	NOTICE_SENT_MESSAGE,
	NOTICES,
};

struct text {
	struct trace *trace;
	struct lines lines;
	bool started; /* past the title and the header */
	bool noticed[NOTICES];

	/* Lists: the fields that a header row named, from 1; 0 if it did not.
	 */
	size_t field_of[COLUMNS];
	size_t header_fields;
	bool split_lengths; /* rows have been ADDRESS LENGTH NEXTHOP */
	unsigned int titles;
	uint64_t title_line;
	struct excerpt title;

	/* `ip route show`: the route before, and this one's next hops. */
	struct prefix last_prefix;
	uint64_t last_metric;
	bool has_last;
	char *hops;
	size_t hops_size;
	size_t hops_capacity;
};

/* Sets the trace's error, with the file and line.  Gives TRACE_BAD. */
enum trace_result text_fail(struct text *text, const char *format, ...)
	PRINTF_LIKE(2);
void text_notice(struct text *text, enum notice notice, const char *words);

/* Reads the event's prefix, and masks it.  Gives TRACE_EVENT or TRACE_BAD. */
enum trace_result text_prefix(struct text *text, struct span word,
			      struct event *event);
void text_mask(struct text *text, struct prefix *prefix);

bool bgpdump_recognise(struct span line);
enum trace_result bgpdump_parse(struct text *text, struct span line,
				struct event *event);

bool listing_recognise(const struct text *text, struct span line);
enum trace_result listing_parse(struct text *text, struct span line,
				struct event *event);

bool iproute_recognise(struct span line);
enum trace_result iproute_parse(struct text *text, struct span line,
				struct event *event);

enum trace_result list_parse(struct text *text, struct span line,
			     struct event *event);

/* TRACE_END, unless the lines taken for a title were all that there was. */
enum trace_result list_finish(struct text *text);

#endif
