/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the peer sends.  Its routes are of no use here, and are not read. */
#include <stdio.h>
#include <string.h>

#include "tools/bgp/message.h"

/* Marks the two-byte parameter lengths of RFC 9072. */
#define LONG_PARAMETERS 255

/* Reading past the end gives zeros, and sets `overrun`. */
struct cursor {
	const uint8_t *at;
	size_t left;
	bool overrun;
};

static struct cursor take_part(struct cursor *cursor, size_t size)
{
	struct cursor part = { cursor->at, size, false };

	if (size > cursor->left) {
		cursor->overrun = true;
		cursor->left = 0;
		return *cursor;
	}
	cursor->at += size;
	cursor->left -= size;
	return part;
}

static uint32_t take(struct cursor *cursor, size_t width)
{
	struct cursor part = take_part(cursor, width);
	uint32_t number = 0;

	for (size_t i = 0; i < part.left; i++)
		number = number << CHAR_BIT | part.at[i];
	return number;
}

static struct cursor body_of(const struct bgp_message *message)
{
	return (struct cursor){ message->bytes + BGP_HEADER_SIZE,
				message->size - BGP_HEADER_SIZE, false };
}

enum bgp_error bgp_parse_message(const uint8_t *bytes, size_t size,
				 struct bgp_message *message)
{
	static const uint8_t least_body[] = {
		[BGP_OPEN] = 10,	 [BGP_UPDATE] = 4,
		[BGP_NOTIFICATION] = 2,	 [BGP_KEEPALIVE] = 0,
		[BGP_ROUTE_REFRESH] = 4,
	};
	struct cursor cursor = { bytes, size, false };
	uint32_t length, type;

	message->size = 0;
	for (size_t i = 0; i < BGP_MARKER_SIZE && cursor.left; i++)
		if (take(&cursor, sizeof(uint8_t)) != UINT8_MAX)
			return BGP_BAD_MARKER;
	length = take(&cursor, sizeof(uint16_t));
	type = take(&cursor, sizeof(uint8_t));
	if (cursor.overrun)
		return BGP_NO_ERROR;
	if (type < BGP_OPEN || type >= ARRAY_SIZE(least_body))
		return BGP_BAD_TYPE;
	if (length < BGP_HEADER_SIZE + (size_t)least_body[type] ||
	    length > (type == BGP_KEEPALIVE ? BGP_HEADER_SIZE : BGP_MAX_SIZE))
		return BGP_BAD_LENGTH;
	if (length <= size) {
		memcpy(message->bytes, bytes, length);
		message->size = length;
	}
	return BGP_NO_ERROR;
}

static void take_family(struct cursor *value, struct bgp_open *open)
{
	uint32_t afi = take(value, sizeof(uint16_t));
	/* After a reserved byte. */
	uint8_t safi = (uint8_t)take(value, sizeof(uint16_t));

	for (enum family family = 0; family < FAMILIES; family++)
		if (afi == bgp_afi(family) && safi == BGP_SAFI_UNICAST)
			open->families[family] = true;
}

static void take_nexthop_families(struct cursor *value, struct bgp_open *open)
{
	while (value->left) {
		uint32_t afi = take(value, sizeof(uint16_t));
		uint32_t safi = take(value, sizeof(uint16_t));
		uint32_t nexthop_afi = take(value, sizeof(uint16_t));

		if (afi == bgp_afi(FAMILY_IPV4) && safi == BGP_SAFI_UNICAST &&
		    nexthop_afi == bgp_afi(FAMILY_IPV6))
			open->ipv6_nexthop = true;
	}
}

static bool take_capabilities(struct cursor *list, struct bgp_open *open,
			      bool *multiprotocol)
{
	while (list->left) {
		uint32_t code = take(list, sizeof(uint8_t));
		struct cursor value =
			take_part(list, take(list, sizeof(uint8_t)));

		if (code == BGP_CAPABILITY_FAMILY) {
			*multiprotocol = true;
			take_family(&value, open);
		} else if (code == BGP_CAPABILITY_IPV6_NEXTHOP) {
			take_nexthop_families(&value, open);
		} else if (code == BGP_CAPABILITY_AS4) {
			open->as = take(&value, sizeof(uint32_t));
		}
		if (value.overrun)
			return false;
	}
	return !list->overrun;
}

static enum bgp_error take_parameters(struct cursor *body,
				      struct bgp_open *open)
{
	size_t width = sizeof(uint8_t);
	size_t length = take(body, width);
	bool multiprotocol = false;

	if (length && body->left && *body->at == LONG_PARAMETERS) {
		take(body, sizeof(uint8_t));
		width = sizeof(uint16_t);
		length = take(body, width);
	}
	if (length != body->left || body->overrun)
		return BGP_BAD_OPEN;
	while (body->left) {
		uint32_t type = take(body, sizeof(uint8_t));
		struct cursor value = take_part(body, take(body, width));

		if (type != BGP_PARAMETER_CAPABILITIES)
			return BGP_BAD_PARAMETER;
		if (body->overrun ||
		    !take_capabilities(&value, open, &multiprotocol))
			return BGP_BAD_OPEN;
	}
	if (!multiprotocol)
		open->families[FAMILY_IPV4] = true;
	return BGP_NO_ERROR;
}

enum bgp_error bgp_parse_open(const struct bgp_message *message,
			      struct bgp_open *open)
{
	struct cursor body = body_of(message);
	enum bgp_error error;

	memset(open, 0, sizeof(*open));
	if (take(&body, sizeof(uint8_t)) != BGP_VERSION)
		return BGP_BAD_VERSION;
	open->as = take(&body, sizeof(uint16_t));
	open->hold_time = take(&body, sizeof(uint16_t));
	open->identifier = take(&body, sizeof(uint32_t));
	error = take_parameters(&body, open);
	if (error)
		return error;
	if (!open->as)
		return BGP_BAD_AS;
	if (open->hold_time && open->hold_time < BGP_MIN_HOLD_TIME)
		return BGP_BAD_HOLD_TIME;
	return open->identifier ? BGP_NO_ERROR : BGP_BAD_IDENTIFIER;
}

/* From IANA's registry of BGP error codes.  Subcode 0 names the code. */
static const char *error_name(unsigned int error)
{
	static const struct {
		unsigned int error;
		const char *name;
	} names[] = {
		{ 0x100, "message header error" },
		{ 0x101, "connection not synchronized" },
		{ 0x102, "bad message length" },
		{ 0x103, "bad message type" },
		{ 0x200, "OPEN message error" },
		{ 0x201, "unsupported version number" },
		{ 0x202, "bad peer AS" },
		{ 0x203, "bad BGP identifier" },
		{ 0x204, "unsupported optional parameter" },
		{ 0x206, "unacceptable hold time" },
		{ 0x207, "unsupported capability" },
		{ 0x20b, "role mismatch" },
		{ 0x300, "UPDATE message error" },
		{ 0x301, "malformed attribute list" },
		{ 0x302, "unrecognized well-known attribute" },
		{ 0x303, "missing well-known attribute" },
		{ 0x304, "attribute flags error" },
		{ 0x305, "attribute length error" },
		{ 0x306, "invalid ORIGIN" },
		{ 0x308, "invalid next hop" },
		{ 0x309, "optional attribute error" },
		{ 0x30a, "invalid network field" },
		{ 0x30b, "malformed AS path" },
		{ 0x400, "hold timer expired" },
		{ 0x500, "finite state machine error" },
		{ 0x501, "in state OpenSent" },
		{ 0x502, "in state OpenConfirm" },
		{ 0x503, "in state Established" },
		{ 0x600, "cease" },
		{ 0x601, "maximum number of prefixes reached" },
		{ 0x602, "administrative shutdown" },
		{ 0x603, "peer de-configured" },
		{ 0x604, "administrative reset" },
		{ 0x605, "connection rejected" },
		{ 0x606, "other configuration change" },
		{ 0x607, "connection collision resolution" },
		{ 0x608, "out of resources" },
		{ 0x609, "hard reset" },
		{ 0x60a, "BFD down" },
		{ 0x700, "ROUTE-REFRESH message error" },
		{ 0x800, "send hold timer expired" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (names[i].error == error)
			return names[i].name;
	return NULL;
}

struct bgp_words bgp_error_words(unsigned int error)
{
	unsigned int subcode = error & UINT8_MAX;
	const char *kind = error_name(error - subcode);
	const char *detail = subcode ? error_name(error) : NULL;
	struct bgp_words words;

	snprintf(words.text, sizeof(words.text), "%s%s%s (%u/%u)",
		 kind ? kind : "unknown error", detail ? ", " : "",
		 detail ? detail : "", error >> CHAR_BIT, subcode);
	return words;
}

struct bgp_words bgp_notification_words(const struct bgp_message *message)
{
	struct cursor body = body_of(message);
	unsigned int error = take(&body, sizeof(uint16_t));
	struct bgp_words words = bgp_error_words(error);
	/* These two may carry the operator's own words (RFC 9003). */
	struct cursor note = take_part(&body, take(&body, sizeof(uint8_t)));
	char *to = words.text + strlen(words.text);

	if ((error != BGP_SHUTDOWN && error != BGP_RESET) || !note.left)
		return words;
	to = stpcpy(to, ": ");
	for (size_t i = 0; i < note.left; i++)
		*to++ = note.at[i] >= ' ' && note.at[i] <= '~' ? note.at[i]
							       : '?';
	*to = '\0';
	return words;
}
