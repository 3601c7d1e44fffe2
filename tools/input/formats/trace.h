/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads routing events from a stream, in a format recognised by its content. */
#ifndef HASHFIB_TOOLS_INPUT_FORMATS_TRACE_H
#define HASHFIB_TOOLS_INPUT_FORMATS_TRACE_H

#include "tools/common/prefix.h"
#include "tools/common/span.h"
#include "tools/input/stream/stream.h"

#define TRACE_ERROR_SIZE 1024

enum event_kind {
	EVENT_ANNOUNCE,
	EVENT_WITHDRAW,
	EVENT_SESSION_DOWN,
	EVENT_KINDS,
};

/* What a format does not record is zero. */
struct event {
	enum event_kind kind;
	bool from_rib; /* an entry of a BGP table dump, not an update */
	bool has_peer;
	uint32_t time; /* seconds since the Unix epoch */
	uint32_t microseconds;
	uint32_t path_id;
	uint32_t path_length; /* of the AS path; an AS_SET counts as one */
	struct ip_prefix peer;
	struct ip_prefix prefix; /* with no bit set beyond its length */
	/* Of an announcement; "*" if none.  Valid until the next event. */
	struct span nexthop;
};

#define BGP_ESTABLISHED 6

/* Quagga and FRR have states beyond RFC 4271's six, so any other will do. */
static inline bool session_ends(uint64_t old_state, uint64_t new_state)
{
	return old_state == BGP_ESTABLISHED && new_state != BGP_ESTABLISHED;
}

enum trace_result {
	TRACE_EVENT,
	TRACE_END,
	TRACE_BAD,    /* a line or record is at fault; reading can go on */
	TRACE_BROKEN, /* nothing more can be read */
	TRACE_SKIP,   /* between a format's own functions: no event here */
};

struct trace;

struct trace_format {
	/* May call stream_need(), but drops nothing.  NULL takes any stream. */
	bool (*recognise)(struct stream *stream);
	void *(*open)(struct trace *trace);
	enum trace_result (*next)(void *reader, struct event *event);
	void (*close)(void *reader);
};

struct trace {
	struct stream *stream;
	const struct trace_format *format;
	void *reader;
	/* After TRACE_BAD or TRACE_BROKEN: the file, the place and the cause.
	 */
	char error[TRACE_ERROR_SIZE];
	bool quiet; /* gives no warnings */

	/* Of MRT alone. */
	bool with_multicast; /* gives multicast updates too, as bgpdump does */
	uint32_t first_time;
	uint64_t messages; /* BGP UPDATEs */
	uint64_t skipped;  /* records that are not ours, or not all of them */
	char first_skipped[TRACE_ERROR_SIZE];
};

/* The trace owns the stream. */
struct trace *trace_open(struct stream *stream);
void trace_close(struct trace *trace);

enum trace_result trace_next(struct trace *trace, struct event *event);

#endif
