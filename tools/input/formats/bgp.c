/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Parses the BGP fields that MRT's RIB dumps and UPDATE messages share. */
#include <string.h>

#include "tools/input/formats/mrt.h"

enum segment_type {
	AS_SET = 1,
	AS_SEQUENCE,
	AS_CONFED_SEQUENCE,
	AS_CONFED_SET,
};

bool bgp_family(uint32_t afi, enum hashfib_family *family)
{
	*family = afi == BGP_AFI_IPV4 ? HASHFIB_IPV4 : HASHFIB_IPV6;
	return afi == BGP_AFI_IPV4 || afi == BGP_AFI_IPV6;
}

struct ip_prefix bgp_address(struct wire *wire, enum hashfib_family family)
{
	struct ip_prefix address = { .family = family,
				     .length = family_bits(family) };
	struct wire bytes = wire_take(wire, family_bytes(family));

	memcpy(address.address, bytes.at, bytes.size);
	return address;
}

const char *bgp_prefix(struct wire *wire, enum hashfib_family family,
		       struct ip_prefix *prefix)
{
	struct wire bytes;

	*prefix =
		(struct ip_prefix){ .family = family, .length = wire_u8(wire) };
	if (prefix->length > family_bits(family))
		return "a prefix is longer than an address";
	bytes = wire_take(wire, (prefix->length + CHAR_BIT - 1) / CHAR_BIT);
	memcpy(prefix->address, bytes.at, bytes.size);
	return wire->overrun ? "a prefix is cut off" : NULL;
}

/*
 * Measures an AS path, in which a set counts as one and a confederation as
 * nothing.  AS4_PATH is not needed, since merging it in never changes the
 * length (RFC 6793).
 */
static bool measure_path(struct wire path, size_t as_bytes, uint32_t *length)
{
	*length = 0;
	while (path.size) {
		uint32_t type = wire_u8(&path);
		uint32_t count = wire_u8(&path);

		wire_take(&path, count * as_bytes);
		if (type < AS_SET || type > AS_CONFED_SET)
			return false;
		*length += type == AS_SEQUENCE ? count : type == AS_SET;
	}
	return !path.overrun;
}

const char *bgp_attributes(struct wire wire, size_t as_bytes,
			   struct attributes *found)
{
	struct wire path = { 0 };
	struct wire *const places[] = {
		[BGP_AS_PATH] = &path,
		[BGP_NEXT_HOP] = &found->next_hop,
		[BGP_MP_REACH_NLRI] = &found->reach,
		[BGP_MP_UNREACH_NLRI] = &found->unreach,
	};

	*found = (struct attributes){ 0 };
	while (wire.size) {
		uint32_t flags = wire_u8(&wire);
		uint32_t type = wire_u8(&wire);
		struct wire value = wire_take(&wire, flags & BGP_EXTENDED_LENGTH
							     ? wire_u16(&wire)
							     : wire_u8(&wire));

		/* If an attribute is repeated, the first counts (RFC 7606). */
		if (type < ARRAY_SIZE(places) && places[type] &&
		    !places[type]->at)
			*places[type] = value;
	}
	if (wire.overrun)
		return "a path attribute is longer than the room for it";
	if (found->next_hop.at && found->next_hop.size != IPV4_BYTES)
		return "NEXT_HOP is not 4 bytes long";
	/* Some writers label a record with the wrong size of AS number. */
	if (!measure_path(path, as_bytes, &found->path_length) &&
	    !measure_path(path, AS2_BYTES + AS4_BYTES - as_bytes,
			  &found->path_length))
		return "AS_PATH is malformed";
	return NULL;
}

const char *bgp_next_hop(struct wire field, struct prefix_text *text)
{
	struct ip_prefix address;

	if (field.overrun)
		return "MP_REACH_NLRI is too short for its next hop";
	if (!field.size) {
		*text = (struct prefix_text){ "*" };
		return NULL;
	}
	if (field.size == IPV4_BYTES)
		address = bgp_address(&field, HASHFIB_IPV4);
	else if (field.size == IPV6_BYTES || field.size == 2 * IPV6_BYTES)
		address = bgp_address(&field, HASHFIB_IPV6);
	else
		return "a next hop is not 4, 16 or 32 bytes long";
	*text = address_format(&address);
	return NULL;
}
