/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Turns routes into the keys that the AP-Hash and DM-hash papers use. */
#include <stdlib.h>
#include <string.h>

#include "fib/base/random.h"
#include "tools/cmd/compare/engine.h"
#include "tools/common/memory.h"

static void append(struct paper_keys *keys, uint64_t key, bool deletes)
{
	size_t before = keys->capacity;

	keys->keys =
		xgrow(keys->keys, &keys->capacity, keys->count, sizeof(key));
	if (keys->capacity != before)
		keys->deletes =
			xresize(keys->deletes, keys->capacity, sizeof(bool));
	keys->keys[keys->count] = key;
	keys->deletes[keys->count++] = deletes;
	keys->live = deletes ? keys->live - 1 : keys->live + 1;
	keys->peak = MAX(keys->live, keys->peak);
}

/*
 * Hashes a prefix and its length to a key.  If two prefixes collide, they still
 * count as two records.
 */
static uint64_t prefix_key(const struct ip_prefix *prefix)
{
	uint64_t mixer = prefix->length;

	for (size_t at = 0; at < IPV6_BYTES; at += sizeof(uint64_t)) {
		uint64_t word = 0;

		for (size_t i = 0; i < sizeof(word); i++)
			word = word << CHAR_BIT | prefix->address[at + i];
		mixer = random_next(&mixer) ^ word;
	}
	return random_next(&mixer);
}

/*
 * A prefix that is shorter than the chosen length is expanded to several of
 * that length.  Where the expansions of several routes coincide they are one
 * record, so `holders` counts the routes behind each record.
 */
static void expand_change(struct paper_keys *keys, struct trie *holders,
			  struct ip_prefix prefix, bool deletes)
{
	uint32_t first, copies = 1;

	if (prefix.length < EXPAND_FIRST || prefix.length > EXPAND_LAST)
		return;
	memcpy(&first, prefix.address, sizeof(first));
	if (prefix.length < keys->expand) {
		copies <<= keys->expand - prefix.length;
		prefix.length = keys->expand;
	}
	for (uint32_t i = 0; i < copies; i++) {
		unsigned int rest = family_bits(HASHFIB_IPV4) - keys->expand;
		uint32_t address = htonl(ntohl(first) + (i << rest));
		uint32_t before, after;

		memcpy(prefix.address, &address, sizeof(address));
		before = trie_get(holders, &prefix);
		if (before == TRIE_NONE)
			before = 0;
		after = deletes ? before - 1 : before + 1;
		trie_set(holders, &prefix, after ? after : TRIE_NONE);
		if (!before || !after)
			append(keys, ntohl(address) >> rest, deletes);
	}
}

void paper_keys_make(struct paper_keys *keys, const struct workload *workload,
		     unsigned int expand)
{
	struct trie *holders = trie_new();

	*keys = (struct paper_keys){ .expand = expand };
	for (size_t i = 0; i < workload->count; i++) {
		const struct route_change *change = &workload->changes[i];
		bool deletes = change_removes(change);

		if (!deletes && !change_adds(change))
			continue;
		if (!expand)
			append(keys, prefix_key(&change->prefix), deletes);
		else if (workload->family == HASHFIB_IPV4)
			expand_change(keys, holders, change->prefix, deletes);
		if (i < workload->routes)
			keys->initial = keys->count;
	}
	trie_free(holders);
}

void paper_keys_release(struct paper_keys *keys)
{
	free(keys->keys);
	free(keys->deletes);
}
