/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An XDP program for each family, which answers a query (query.h) with the
 * library's own record_lookup().  It is only ever run by BPF_PROG_TEST_RUN.
 *
 * It is compiled without the system's headers, so that the build fails if the
 * lookup comes to need the C library.  That is why this file itself declares
 * the little that it needs of the kernel's interface.
 */
#include "query.h"

#define REGION_OFFSET_MASK (MAX_REGION_BYTES - 1)
#include "fib/engines/records/lookup.h"

#define BPF_MAP_TYPE_ARRAY 2
#define BPF_F_MMAPABLE (1U << 10)
#define BPF_FUNC_MAP_LOOKUP_ELEM 1

#define SECTION(name) __attribute__((section(name), used))
/* libbpf reads a map's attributes from the types of its members. */
#define MAP_ATTRIBUTE(name, number) int(*(name))[number]

struct xdp_md {
	uint32_t data;
	uint32_t data_end;
};

/* Its one value holds the region, and a whole slot at the last offset. */
struct {
	MAP_ATTRIBUTE(type, BPF_MAP_TYPE_ARRAY);
	MAP_ATTRIBUTE(map_flags, BPF_F_MMAPABLE);
	MAP_ATTRIBUTE(max_entries, 1);
	MAP_ATTRIBUTE(key_size, sizeof(uint32_t));
	MAP_ATTRIBUTE(value_size, MAX_REGION_BYTES + SLOT_BYTES);
} region SECTION(".maps");

static void *(*const map_lookup)(void *map, const void *key) = (void *)
	BPF_FUNC_MAP_LOOKUP_ELEM;

hot_inline enum verdict answer(const struct xdp_md *context,
			       const struct family *family)
{
	uint32_t key = 0;
	const struct record_table *table = map_lookup(&region, &key);
	struct query *query = (void *)(uintptr_t)context->data;
	const struct query *end = (void *)(uintptr_t)context->data_end;
	uint32_t fetches = 0;
	uint64_t counter;
	uint32_t value;

	if (!table || query + 1 > end)
		return VERDICT_MALFORMED;
	counter = shared_load(&table->header.counter);
	value = record_lookup(table, family,
			      address_load(query->address, family->width),
			      &fetches);
	if (shared_load(&table->header.counter) != counter)
		return VERDICT_OVERTAKEN;
	query->counter = counter;
	query->value = value;
	query->fetches = fetches;
	return VERDICT_ANSWERED;
}

int lookup_ipv4(const struct xdp_md *context);
int lookup_ipv6(const struct xdp_md *context);

SECTION("xdp") int lookup_ipv4(const struct xdp_md *context)
{
	return answer(context, &family_ipv4);
}

SECTION("xdp") int lookup_ipv6(const struct xdp_md *context)
{
	return answer(context, &family_ipv6);
}

const char licence[] SECTION("license") = "GPL";
