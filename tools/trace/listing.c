/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The output of `hashfib dump`: TIME|A, W or D|PEER|PREFIX|NEXTHOP. */
#include <string.h>

#include "text.h"

#define KIND_SIZE (sizeof("|A|") - 1)

bool listing_recognise(struct span line)
{
	size_t digits = 0;

	while (digits < line.size && line.at[digits] >= '0' &&
	       line.at[digits] <= '9')
		digits++;
	return digits && line.size >= digits + KIND_SIZE &&
	       line.at[digits] == '|' && line.at[digits + 2] == '|' &&
	       strchr("AWDawd", line.at[digits + 1]);
}

enum trace_result listing_parse(struct text *text, struct span line,
				struct event *event)
{
	struct span time = span_cut(&line, '|');
	struct span kind = span_cut(&line, '|');
	struct span peer = span_cut(&line, '|');
	bool whole = memchr(line.at, '|', line.size);
	struct span prefix = span_cut(&line, '|');
	uint64_t seconds;

	if (!span_number(time, UINT32_MAX, &seconds))
		return text_fail(text, "'%s' is not a time in seconds",
				 span_excerpt(time).text);
	if (!whole)
		return text_fail(
			text, "the line is not TIME|KIND|PEER|PREFIX|NEXTHOP");
	event->time = seconds;
	event->has_peer = peer.size || span_is(kind, "D");
	if (event->has_peer && !address_parse(peer, &event->peer))
		return text_fail(text, "'%s' is not a peer's address",
				 span_excerpt(peer).text);
	if (span_is(kind, "D")) {
		event->kind = EVENT_SESSION_DOWN;
		return TRACE_EVENT;
	}
	if (span_is(kind, "W"))
		event->kind = EVENT_WITHDRAW;
	else if (line.size)
		event->nexthop = line;
	return text_prefix(text, prefix, event);
}
