/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * DPDK's side: rte_fib (DIR-24-8) and rte_fib6 (a 24-8-8... trie), with the
 * narrowest entries that hold the table.
 * The default route is the FIB's default next hop, which costs it nothing.
 */
#include <errno.h>
#include <string.h>

#include <rte_common.h>
#include <rte_errno.h>
#include <rte_fib.h>
#include <rte_fib6.h>

#include "bursts.h"
#include "eal.h"

enum {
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
};

struct variant {
	const char *name;
	int type;
};

static const struct variant ipv4_variants[] = {
	{ AVX512_VARIANT, RTE_FIB_LOOKUP_DIR24_8_VECTOR_AVX512 },
	{ "scalar-macro", RTE_FIB_LOOKUP_DIR24_8_SCALAR_MACRO },
	{ "scalar-inline", RTE_FIB_LOOKUP_DIR24_8_SCALAR_INLINE },
	{ "scalar-uni", RTE_FIB_LOOKUP_DIR24_8_SCALAR_UNI },
	{ NULL, 0 },
};

static const struct variant ipv6_variants[] = {
	{ AVX512_VARIANT, RTE_FIB6_LOOKUP_TRIE_VECTOR_AVX512 },
	{ "scalar", RTE_FIB6_LOOKUP_TRIE_SCALAR },
	{ NULL, 0 },
};

struct dpdk_side {
	struct side side;
	/* One of these two. */
	struct rte_fib *fib4;
	struct rte_fib6 *fib6;
	const struct variant *variants;
};

#define SELF(side) ((struct dpdk_side *)(side))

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

static ALWAYS_INLINE void burst4(void *fib, void *addresses, size_t count,
				 void *answers)
{
	rte_fib_lookup_bulk(fib, addresses, answers, (int)count);
}

static ALWAYS_INLINE void burst6(void *fib, void *addresses, size_t count,
				 void *answers)
{
	rte_fib6_lookup_bulk(fib, addresses, answers, (int)count);
}

/* Neither FIB has a function for one address. */
static ALWAYS_INLINE uint32_t single4(void *fib, void *address, void *answers)
{
	burst4(fib, address, 1, answers);
	return *(uint64_t *)answers;
}

static ALWAYS_INLINE uint32_t single6(void *fib, void *address, void *answers)
{
	burst6(fib, address, 1, answers);
	return *(uint64_t *)answers;
}

static void lookup4(struct side *side, void *addresses, size_t count,
		    struct burst burst)
{
	run_bursts(side, SELF(side)->fib4, single4, burst4, addresses, count,
		   burst);
}

static void lookup6(struct side *side, void *addresses, size_t count,
		    struct burst burst)
{
	run_bursts(side, SELF(side)->fib6, single6, burst6, addresses, count,
		   burst);
}

static uint32_t answer(const struct side *side, size_t index)
{
	return ((const uint64_t *)side->answers)[index];
}

static int add(struct dpdk_side *self, const struct route *route)
{
	if (self->fib4)
		return rte_fib_add(self->fib4, dpdk_prefix4(route),
				   route->prefix.length, route->value);
	return rte_fib6_add(self->fib6, dpdk_prefix6(route),
			    route->prefix.length, route->value);
}

static void insert(struct side *side, const struct route *route)
{
	dpdk_must(add(SELF(side), route), "add");
}

static void withdraw(struct side *side, const struct route *route)
{
	struct dpdk_side *self = SELF(side);

	if (self->fib4)
		dpdk_must(rte_fib_delete(self->fib4, dpdk_prefix4(route),
					 route->prefix.length),
			  "delete");
	else
		dpdk_must(rte_fib6_delete(self->fib6, dpdk_prefix6(route),
					  route->prefix.length),
			  "delete");
}

static void create(struct dpdk_side *self, const struct heap *heap,
		   const struct table *table, size_t entry_size, size_t groups)
{
	/* Both families number their entry sizes by this logarithm. */
	int size_code = (int)rte_log2_u32(entry_size);

	if (table->family == HASHFIB_IPV4) {
		struct rte_fib_conf conf = {
			.type = RTE_FIB_DIR24_8,
			.default_nh = table->routes[0].value,
			.max_routes = (int)table->count,
			.dir24_8 = { .nh_sz = size_code, .num_tbl8 = groups },
		};

		self->fib4 = rte_fib_create(heap->name, heap->socket, &conf);
	} else {
		struct rte_fib6_conf conf = {
			.type = RTE_FIB6_TRIE,
			.default_nh = table->routes[0].value,
			.max_routes = (int)table->count,
			.trie = { .nh_sz = size_code, .num_tbl8 = groups },
		};

		self->fib6 = rte_fib6_create(heap->name, heap->socket, &conf);
	}
	if (!self->fib4 && !self->fib6)
		die("DPDK cannot make its FIB: %s", rte_strerror(rte_errno));
}

static int load(struct dpdk_side *self, const struct table *table,
		size_t entry_size, size_t groups)
{
	size_t entries = ROOT_ENTRIES + groups * (GROUP_ENTRIES + 1);
	struct heap heap = heap_new(entries * entry_size +
				    table->count * RIB_BYTES_PER_ROUTE);
	int result = 0;

	create(self, &heap, table, entry_size, groups);
	for (size_t i = 1; i < table->count && result == 0; i++)
		result = add(self, &table->routes[i]);
	if (result == 0)
		heap_finish(&heap, table, entry_size, &self->side);
	return result;
}

static struct side *twin_of(const struct dpdk_side *self)
{
	struct dpdk_side *twin = xalloc(sizeof(*twin));

	*twin = *self;
	twin->side.answers = huge_map(MAX_BATCH * sizeof(uint64_t));
	return &twin->side;
}

struct side *dpdk_side_new(const struct table *table)
{
	struct dpdk_side *self = xalloc(sizeof(*self));
	bool ipv4 = table->family == HASHFIB_IPV4;
	size_t reserved = table->groups * RESERVED_PER_GROUP;
	int result = -ENOSPC;

	self->side = (struct side){
		.width = table->width,
		.host_order = ipv4,
		.select = select_variant,
		.lookup = ipv4 ? lookup4 : lookup6,
		.answers = huge_map(MAX_BATCH * sizeof(uint64_t)),
		.answer = answer,
		.insert = insert,
		.withdraw = withdraw,
	};
	self->variants = ipv4 ? ipv4_variants : ipv6_variants;
	for (size_t i = 0; self->variants[i].name; i++)
		self->side.variants[i] = self->variants[i].name;
	if (table->groups <= NARROW_GROUPS && table->values <= NARROW_VALUES)
		result = load(self, table, sizeof(uint16_t), NARROW_GROUPS);
	if (result == -ENOSPC)
		result = load(self, table, sizeof(uint32_t),
			      reserved > WIDE_GROUPS ? reserved : WIDE_GROUPS);
	dpdk_must(result, "add");
	self->side.twin = twin_of(self);
	return &self->side;
}
