/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * DPDK's side: rte_fib (DIR-24-8) and rte_fib6 (a 24-8-8... trie), with the
 * narrowest entries that hold the table, on the same kind of pages as hashfib.
 * The default route is the FIB's default next hop, which costs it nothing.
 *
 * A FIB is never freed: that would clear, and so touch, its whole pool.
 */
#include <arpa/inet.h>
#include <errno.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <rte_eal.h>
#include <rte_errno.h>
#include <rte_fib.h>
#include <rte_fib6.h>
#include <rte_malloc.h>
#include <rte_version.h>

#include "bench.h"

#define HEAP_PAGE ((size_t)2 << 20)
#define HEAP_SLACK ((size_t)64 << 20)

enum {
	ROOT_ENTRIES = 1 << 24,
	GROUP_ENTRIES = 256,
	/* A 2-byte entry keeps one bit to tell a group from a next hop. */
	NARROW_VALUES = 1 << 15,
	NARROW_GROUPS = NARROW_VALUES - 1,
	/*
	 * rte_fib6 reserves many more groups than it uses: a full table uses
	 * under 2^17, and is refused with 2^18.
	 */
	WIDE_GROUPS = 1 << 20,
	RESERVED_PER_GROUP = 8,
	/* Two RIB nodes, each with the mempool's header and ring entry. */
	RIB_BYTES_PER_ROUTE = 512,
	NAME_SIZE = 16,
};

struct variant {
	const char *name;
	int type;
};

#define VECTOR_VARIANT "avx512"

static const struct variant ipv4_variants[] = {
	{ VECTOR_VARIANT, RTE_FIB_LOOKUP_DIR24_8_VECTOR_AVX512 },
	{ "scalar-macro", RTE_FIB_LOOKUP_DIR24_8_SCALAR_MACRO },
	{ "scalar-inline", RTE_FIB_LOOKUP_DIR24_8_SCALAR_INLINE },
	{ "scalar-uni", RTE_FIB_LOOKUP_DIR24_8_SCALAR_UNI },
	{ NULL, 0 },
};

static const struct variant ipv6_variants[] = {
	{ VECTOR_VARIANT, RTE_FIB6_LOOKUP_TRIE_VECTOR_AVX512 },
	{ "scalar", RTE_FIB6_LOOKUP_TRIE_SCALAR },
	{ NULL, 0 },
};

struct dpdk_side {
	struct side side;
	/* One of these two. */
	struct rte_fib *fib4;
	struct rte_fib6 *fib6;
	const struct variant *variants;
	uint64_t *answers;
	uint64_t lookup_bytes;
};

#define SELF(side) ((struct dpdk_side *)(side))

const char *dpdk_version(void)
{
	return rte_version();
}

static void start(void)
{
	static bool started;
	static char cores[sizeof("--lcores=0@") + NAME_SIZE];
	/* Without the bit width, DPDK refuses its own AVX-512 code. */
	static char *args[] = {
		"bench",
		"--no-huge",
		"--no-pci",
		"--no-shconf",
		"--no-telemetry",
		"--log-level=error",
		"--iova-mode=va",
		"--force-max-simd-bitwidth=512",
		cores,
	};

	if (started)
		return;
	started = true;
	/* This also keeps both sides on one core. */
	snprintf(cores, sizeof(cores), "--lcores=0@%d", sched_getcpu());
	if (rte_eal_init(ARRAY_SIZE(args), args) < 0)
		die("DPDK does not start: %s", rte_strerror(rte_errno));
}

bool dpdk_variant_is_scalar(const char *variant)
{
	return strcmp(variant, VECTOR_VARIANT) != 0;
}

static const char *variant_at(const struct side *side, size_t index)
{
	return SELF(side)->variants[index].name;
}

static bool select_variant(struct side *side, const char *name)
{
	struct dpdk_side *self = SELF(side);
	const struct variant *variant = self->variants;

	while (strcmp(variant->name, name) != 0)
		variant++;
	if (self->fib4)
		return rte_fib_select_lookup(self->fib4, variant->type) == 0;
	return rte_fib6_select_lookup(self->fib6, variant->type) == 0;
}

static void lookup4(struct side *side, void *addresses, size_t count)
{
	rte_fib_lookup_bulk(SELF(side)->fib4, addresses, SELF(side)->answers,
			    (int)count);
}

static void lookup6(struct side *side, void *addresses, size_t count)
{
	rte_fib6_lookup_bulk(SELF(side)->fib6, addresses, SELF(side)->answers,
			     (int)count);
}

static void lookup_dependent(struct side *side, void *addresses, size_t count)
{
	struct dpdk_side *self = SELF(side);
	uint32_t value = 0;

	for (size_t i = 0; i < count; i++) {
		void *address = after_answer(addresses, i * side->width, value);

		if (self->fib4)
			rte_fib_lookup_bulk(self->fib4, address,
					    &self->answers[i], 1);
		else
			rte_fib6_lookup_bulk(self->fib6, address,
					     &self->answers[i], 1);
		value = (uint32_t)self->answers[i];
	}
}

static uint32_t answer(const struct side *side, size_t index)
{
	return (uint32_t)SELF(side)->answers[index];
}

static uint32_t prefix4(const struct route *route)
{
	uint32_t prefix;

	memcpy(&prefix, route->prefix, sizeof(prefix));
	return ntohl(prefix);
}

/* The type of an IPv6 address differs between DPDK's releases. */
static const void *prefix6(const struct route *route)
{
	return route->prefix;
}

static int add(struct dpdk_side *self, const struct route *route)
{
	if (self->fib4)
		return rte_fib_add(self->fib4, prefix4(route), route->length,
				   route->value);
	return rte_fib6_add(self->fib6, prefix6(route), route->length,
			    route->value);
}

static void dpdk_must(int result, const char *action)
{
	if (result < 0)
		die("DPDK cannot %s a route: %s", action, strerror(-result));
}

static void insert(struct side *side, const struct route *route)
{
	dpdk_must(add(SELF(side), route), "add");
}

static void withdraw(struct side *side, const struct route *route)
{
	struct dpdk_side *self = SELF(side);

	if (self->fib4)
		dpdk_must(rte_fib_delete(self->fib4, prefix4(route),
					 route->length),
			  "delete");
	else
		dpdk_must(rte_fib6_delete(self->fib6, prefix6(route),
					  route->length),
			  "delete");
}

/* Returns the socket number that stands for the new heap. */
static int make_heap(const char *name, size_t size)
{
	size = RTE_ALIGN_CEIL(size + HEAP_SLACK, HEAP_PAGE);
	if (rte_malloc_heap_create(name) != 0 ||
	    rte_malloc_heap_memory_add(name, huge_map(size), size, NULL, 0,
				       HEAP_PAGE) != 0)
		die("DPDK refuses its heap: %s", rte_strerror(rte_errno));
	return rte_malloc_heap_get_socket(name);
}

static void create(struct dpdk_side *self, const struct table *table,
		   size_t entry_size, size_t groups)
{
	/* Both families number their entry sizes by this logarithm. */
	int size_code = (int)rte_log2_u32(entry_size);
	static unsigned int made;
	char name[NAME_SIZE];
	int socket;

	snprintf(name, sizeof(name), "fib-%u", made++);
	socket = make_heap(name, (ROOT_ENTRIES + groups * (GROUP_ENTRIES + 1)) *
						 entry_size +
					 table->count * RIB_BYTES_PER_ROUTE);
	if (table->family == HASHFIB_IPV4) {
		struct rte_fib_conf conf = {
			.type = RTE_FIB_DIR24_8,
			.default_nh = table->routes[0].value,
			.max_routes = (int)table->count,
			.dir24_8 = { .nh_sz = size_code, .num_tbl8 = groups },
		};

		self->fib4 = rte_fib_create(name, socket, &conf);
	} else {
		struct rte_fib6_conf conf = {
			.type = RTE_FIB6_TRIE,
			.default_nh = table->routes[0].value,
			.max_routes = (int)table->count,
			.trie = { .nh_sz = size_code, .num_tbl8 = groups },
		};

		self->fib6 = rte_fib6_create(name, socket, &conf);
	}
	if (!self->fib4 && !self->fib6)
		die("DPDK cannot make its FIB: %s", rte_strerror(rte_errno));
	self->lookup_bytes =
		(ROOT_ENTRIES + table->groups * GROUP_ENTRIES) * entry_size;
}

static int load(struct dpdk_side *self, const struct table *table,
		size_t entry_size, size_t groups)
{
	int result = 0;

	create(self, table, entry_size, groups);
	for (size_t i = 1; i < table->count && result == 0; i++)
		result = add(self, &table->routes[i]);
	return result;
}

static struct side *twin_of(const struct dpdk_side *self)
{
	struct dpdk_side *twin = xalloc(sizeof(*twin));

	*twin = *self;
	twin->answers = huge_map(MAX_BATCH * sizeof(*twin->answers));
	return &twin->side;
}

struct side *dpdk_side_new(const struct table *table)
{
	struct dpdk_side *self = xalloc(sizeof(*self));
	bool ipv4 = table->family == HASHFIB_IPV4;
	size_t reserved = table->groups * RESERVED_PER_GROUP;
	int result = -ENOSPC;

	start();
	self->side = (struct side){
		.width = table->width,
		.host_order = ipv4,
		.variant_at = variant_at,
		.select = select_variant,
		.lookup = ipv4 ? lookup4 : lookup6,
		.lookup_dependent = lookup_dependent,
		.answer = answer,
		.insert = insert,
		.withdraw = withdraw,
	};
	self->variants = ipv4 ? ipv4_variants : ipv6_variants;
	self->answers = huge_map(MAX_BATCH * sizeof(*self->answers));
	if (table->groups <= NARROW_GROUPS && table->values <= NARROW_VALUES)
		result = load(self, table, sizeof(uint16_t), NARROW_GROUPS);
	if (result == -ENOSPC)
		result = load(self, table, sizeof(uint32_t),
			      reserved > WIDE_GROUPS ? reserved : WIDE_GROUPS);
	dpdk_must(result, "add");
	self->side.twin = twin_of(self);
	return &self->side;
}

/* The groups that the routes need count, not the pool that is reserved. */
uint64_t dpdk_side_lookup_bytes(const struct side *side)
{
	return SELF(side)->lookup_bytes;
}
