/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Text input: gives each line to the reader of its form. */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "tools/input/formats/text.h"

enum trace_result text_fail(struct text *text, const char *format, ...)
{
	char cause[TRACE_ERROR_SIZE / 2];
	va_list args;

	va_start(args, format);
	vsnprintf(cause, sizeof(cause), format, args);
	va_end(args);
	snprintf(text->trace->error, TRACE_ERROR_SIZE, "%s:%" PRIu64 ": %s",
		 text->trace->stream->name, text->lines.number, cause);
	return TRACE_BAD;
}

void text_notice(struct text *text, enum notice notice, const char *words)
{
	if (!text->noticed[notice] && !text->trace->quiet)
		warning("%s:%" PRIu64 ": %s, here and on any later line",
			text->trace->stream->name, text->lines.number, words);
	text->noticed[notice] = true;
}

void text_mask(struct text *text, struct prefix *prefix)
{
	if (prefix_mask(prefix))
		text_notice(text, NOTICE_HOST_BITS,
			    "cleared the bits beyond the prefix's length");
}

enum trace_result text_prefix(struct text *text, struct span word,
			      struct event *event)
{
	const char *fault = prefix_parse(word, &event->prefix);

	if (fault)
		return text_fail(text, "'%s' %s", span_excerpt(word).text,
				 fault);
	text_mask(text, &event->prefix);
	return TRACE_EVENT;
}

static enum trace_result text_end(struct text *text)
{
	const struct lines *lines = &text->lines;

	if (!lines->error)
		return list_finish(text);
	if (lines->number == 1 && !lines->stream->size)
		snprintf(text->trace->error, TRACE_ERROR_SIZE, "%s: %s",
			 lines->stream->name, lines->error);
	else
		text_fail(text, "%s", lines->error);
	return lines->in_bad_line ? TRACE_BAD : TRACE_BROKEN;
}

static enum trace_result text_next(void *reader, struct event *event)
{
	struct text *text = reader;
	struct span line;

	if (!lines_next(&text->lines, &line))
		return text_end(text);
	if (!line.size || is_comment(line))
		return TRACE_SKIP;
	if (bgpdump_recognise(line)) {
		text->started = true;
		return bgpdump_parse(text, line, event);
	}
	if (listing_recognise(text, line)) {
		text->started = true;
		return listing_parse(text, line, event);
	}
	if (iproute_recognise(line)) {
		text->started = true;
		return iproute_parse(text, line, event);
	}
	return list_parse(text, line, event);
}

static void *text_open(struct trace *trace)
{
	struct text *text = xalloc(sizeof(*text));

	text->trace = trace;
	text->lines.stream = trace->stream;
	return text;
}

static void text_close(void *reader)
{
	struct text *text = reader;

	free(text->hops);
	free(text);
}

const struct trace_format text_format = {
	.open = text_open,
	.next = text_next,
	.close = text_close,
};
