/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Compares a table's answers with those of the reference trie, for --verify. */
#include <stdlib.h>
#include <string.h>

#include "fib/base/random.h"
#include "tools/common/memory.h"
#include "tools/common/trie.h"
#include "tools/rib/verify.h"

#define BATCH 1024
#define MISMATCHES_SHOWN 10

_Static_assert(TRIE_NONE == HASHFIB_NO_ROUTE,
	       "answers are compared as they are");

struct verify {
	enum hashfib_family family;
	struct hashfib *fib;
	struct hashfib_reader *reader;
	const struct numbering *nexthops;
	struct verify_counts *counts;
	struct trie *reference;
	uint64_t random;
	uint64_t walked;
	size_t waiting;
	uint8_t addresses[BATCH * IPV6_BYTES];
};

struct verify *verify_new(enum hashfib_family family, struct hashfib *fib,
			  const struct numbering *nexthops,
			  struct verify_counts *counts)
{
	struct verify *verify = xalloc(sizeof(*verify));
	int error = hashfib_reader_new(&verify->reader, fib);

	if (error)
		die("cannot make a reader: %s", hashfib_strerror(error));
	verify->family = family;
	verify->fib = fib;
	verify->nexthops = nexthops;
	verify->counts = counts;
	verify->reference = trie_new();
	return verify;
}

void verify_free(struct verify *verify)
{
	if (!verify)
		return;
	hashfib_reader_free(verify->reader);
	trie_free(verify->reference);
	free(verify);
}

static const char *answer(const struct verify *verify, uint32_t value)
{
	const char *word = numbering_string(verify->nexthops, value, NULL);

	if (value == HASHFIB_NO_ROUTE)
		return "no route";
	return word ? word : "a next hop that no route has";
}

static void mismatch(struct verify *verify, const char *subject, uint32_t got,
		     uint32_t expected)
{
	if (verify->counts->mismatches++ < MISMATCHES_SHOWN)
		warning("mismatch at %s: the engine has %s, the reference %s",
			subject, answer(verify, got), answer(verify, expected));
}

static void check_waiting(struct verify *verify)
{
	size_t bytes = family_bytes(verify->family);
	struct ip_prefix address = { .family = verify->family,
				     .length = family_bits(verify->family) };
	uint32_t values[BATCH];
	unsigned int length;

	hashfib_lookup_bulk(verify->reader, verify->addresses, verify->waiting,
			    values);
	for (size_t i = 0; i < verify->waiting; i++) {
		uint32_t expected;

		memcpy(address.address, &verify->addresses[i * bytes], bytes);
		expected = trie_match(verify->reference, &address, &length);
		if (values[i] != expected)
			mismatch(verify, address_format(&address).text,
				 values[i], expected);
	}
	verify->counts->checked += verify->waiting;
	verify->waiting = 0;
}

/* Queues `address` plus `step`, which is -1, 0 or 1 and may wrap around. */
static void probe(struct verify *verify, const uint8_t *address, int step)
{
	size_t at = family_bytes(verify->family);
	uint8_t *queued = &verify->addresses[verify->waiting++ * at];

	memcpy(queued, address, at);
	while (step && at--) {
		queued[at] += step;
		if (queued[at] != (step > 0 ? 0 : UINT8_MAX))
			break;
	}
	if (verify->waiting == BATCH)
		check_waiting(verify);
}

static void probe_prefix(struct verify *verify, const struct ip_prefix *prefix)
{
	unsigned int host = UINT8_MAX >> prefix->length % CHAR_BIT;
	struct ip_prefix last = *prefix;
	struct ip_prefix within = *prefix;

	for (size_t i = prefix->length / CHAR_BIT;
	     i < family_bytes(verify->family); i++) {
		last.address[i] |= host;
		within.address[i] |= host & random_next(&verify->random);
		host = UINT8_MAX;
	}
	probe(verify, prefix->address, -1);
	probe(verify, prefix->address, 0);
	probe(verify, within.address, 0);
	probe(verify, last.address, 0);
	probe(verify, last.address, 1);
}

void verify_follow(struct verify *verify, const struct ip_prefix *prefix,
		   uint32_t value, uint32_t old)
{
	uint32_t expected = trie_set(verify->reference, prefix, value);

	if (old != expected)
		mismatch(verify, prefix_format(prefix).text, old, expected);
}

void verify_around(struct verify *verify, const struct ip_prefix *prefix)
{
	probe_prefix(verify, prefix);
	check_waiting(verify);
}

static void visit(void *arg, const struct ip_prefix *prefix, uint32_t value)
{
	struct verify *verify = arg;

	(void)value;
	probe_prefix(verify, prefix);
	if (++verify->walked % PROGRESS_STRIDE == 0)
		progress_show("verifying", verify->walked, "prefixes",
			      (double)verify->walked /
				      (double)trie_count(verify->reference));
}

void verify_table(struct verify *verify)
{
	size_t expected = trie_count(verify->reference);

	verify->walked = 0;
	trie_walk(verify->reference, visit, verify);
	check_waiting(verify);
	status_line_clear();
	if (hashfib_count(verify->fib) != expected) {
		verify->counts->mismatches++;
		warning("mismatch: the engine has %zu %s prefixes, the reference %zu",
			hashfib_count(verify->fib), family_name(verify->family),
			expected);
	}
}
