/* SPDX-License-Identifier: GPL-2.0-or-later */
/* libFuzzer target: the messages that a BGP peer sends. */
#include <stdlib.h>
#include <string.h>

#include "bgp.h"
#include "tools/bgp/message.h"

static void require(bool truth)
{
	if (!truth)
		abort();
}

/* What was understood of an OPEN comes back the same from one that we build. */
static void check_open(const struct bgp_message *message)
{
	struct bgp_message built, framed;
	struct bgp_open open, again;

	if (bgp_parse_open(message, &open))
		return;
	bgp_build_open(&built, &open);
	require(!bgp_parse_message(built.bytes, built.size, &framed));
	require(framed.size == built.size && !bgp_parse_open(&framed, &again));
	require(again.as == open.as && again.identifier == open.identifier &&
		again.hold_time == open.hold_time &&
		again.ipv6_nexthop == open.ipv6_nexthop &&
		again.families[family_index(HASHFIB_IPV6)] ==
			open.families[family_index(HASHFIB_IPV6)]);
}

static void check_words(struct bgp_text words)
{
	for (const char *at = words.text; *at; at++)
		require(*at >= ' ' && *at <= '~');
}

/* The copy ends where the message does, so that ASan sees a read beyond it. */
static void check_message(const struct bgp_message *message)
{
	size_t size = offsetof(struct bgp_message, bytes) + message->size;
	void *exact = malloc(size);

	require(exact);
	memcpy(exact, message, size);
	if (bgp_type(message) == BGP_OPEN)
		check_open(exact);
	else if (bgp_type(message) == BGP_NOTIFICATION)
		check_words(bgp_notification_text(exact));
	free(exact);
}

static void check_stream(const uint8_t *data, size_t size)
{
	struct bgp_message message;

	while (!bgp_parse_message(data, size, &message) && message.size) {
		require(message.size >= BGP_HEADER_SIZE &&
			message.size <= size);
		check_message(&message);
		data += message.size;
		size -= message.size;
	}
}

/* As a stream, and as one message's type and body under a sound header. */
void fuzz_bgp(const uint8_t *data, size_t size)
{
	uint8_t framed[BGP_MAX_SIZE];
	size_t length = BGP_HEADER_SIZE - 1 + size;

	check_stream(data, size);
	if (length > sizeof(framed))
		return;
	memset(framed, UINT8_MAX, BGP_MARKER_SIZE);
	framed[BGP_MARKER_SIZE] = (uint8_t)(length >> CHAR_BIT);
	framed[BGP_MARKER_SIZE + 1] = (uint8_t)length;
	memcpy(framed + BGP_HEADER_SIZE - 1, data, size);
	check_stream(framed, length);
}
