/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Turns names and addresses into printable text, on the main thread. */
#include "plugin/common/names.h"

/*
 * The kernel allows nearly any byte in a name, but JSON and XML need valid
 * text, and FRR puts the key of a YANG list between apostrophes without
 * escaping it.  Without a name, the number stands in for it.
 */
static struct printable escape(const char *raw, uint32_t number)
{
	struct printable name = { "" };
	size_t used = 0;

	if (!raw) {
		snprintf(name.text, sizeof(name.text), "#%u", number);
		return name;
	}
	for (; *raw && used + sizeof("\\xNN") <= sizeof(name.text); raw++) {
		if (*raw >= ' ' && *raw <= '~' && !strchr("'\\", *raw))
			name.text[used++] = *raw;
		else
			used += snprintf(name.text + used, sizeof("\\xNN"),
					 "\\x%02x", (unsigned char)*raw);
	}
	return name;
}

struct printable printable_text(const char *raw)
{
	return escape(raw, 0);
}

struct printable printable_vrf(vrf_id_t vrf)
{
	const struct vrf *found = vrf_lookup_by_id(vrf);

	return escape(found ? found->name : NULL, vrf);
}

struct printable printable_interface(const struct hashfib_next_hop *hop)
{
	const struct interface *found =
		if_lookup_by_index((ifindex_t)hop->ifindex, hop->vrf_id);

	return escape(found ? found->name : NULL, hop->ifindex);
}

struct printable printable_address(int family, const void *address)
{
	struct printable word = { "" };

	inet_ntop(family, address, word.text, sizeof(word.text));
	return word;
}

struct printable printable_prefix(const struct prefix *prefix)
{
	struct printable word;

	prefix2str(prefix, word.text, sizeof(word.text));
	return word;
}
