/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * DPDK's other side: rte_lpm (DIR-24-8) and rte_lpm6, for lookups only. Neither
 * holds a default route, so a miss stands for it, and is translated outside the
 * timed loop.  rte_lpm's lookups are inline functions, and so cost no call.
 */
#include <string.h>

#include <rte_errno.h>
#include <rte_lpm.h>
#include <rte_lpm6.h>

#include "bursts.h"
#include "eal.h"

/* The bits of an answer that hold the next hop; all are set for a miss. */
#define NEXT_HOP_BITS (RTE_LPM_LOOKUP_SUCCESS - 1)
#define MISS NEXT_HOP_BITS

enum {
	ROOT_BITS = 24,
	LANES = 4,
	/* A rule, and in rte_lpm6 its share of a hash table. */
	RULE_BYTES = 256,
	RULES_BEFORE_FORGETTING = 1 << 15,
};

struct lpm_side {
	struct side side;
	void *lpm;
	uint32_t default_value;
	/* The answers are table entries, which have a flag for a hit. */
	bool raw_entries;
};

#define SELF(side) ((struct lpm_side *)(side))

static ALWAYS_INLINE uint32_t single4(void *lpm, void *address, void *answers)
{
	uint32_t hop;

	if (rte_lpm_lookup(lpm, *(uint32_t *)address, &hop) != 0)
		hop = MISS;
	*(uint32_t *)answers = hop;
	return hop;
}

static ALWAYS_INLINE void bulk4(void *lpm, void *addresses, size_t count,
				void *answers)
{
	rte_lpm_lookup_bulk(lpm, addresses, answers, count);
}

static ALWAYS_INLINE void singles4(void *lpm, void *addresses, size_t count,
				   void *answers)
{
	for (size_t i = 0; i < count; i++)
		single4(lpm, (uint32_t *)addresses + i,
			(uint32_t *)answers + i);
}

static ALWAYS_INLINE void fours4(void *lpm, void *addresses, size_t count,
				 void *answers)
{
	uint32_t *address = addresses;
	uint32_t *hop = answers;

	for (; count >= LANES; count -= LANES) {
		xmm_t four;

		memcpy(&four, address, sizeof(four));
		rte_lpm_lookupx4(lpm, four, hop, MISS);
		address += LANES;
		hop += LANES;
	}
	singles4(lpm, address, count, hop);
}

static ALWAYS_INLINE uint32_t single6(void *lpm, void *address, void *answers)
{
	if (rte_lpm6_lookup(lpm, address, answers) != 0)
		*(uint32_t *)answers = MISS;
	return *(uint32_t *)answers;
}

static ALWAYS_INLINE void bulk6(void *lpm, void *addresses, size_t count,
				void *answers)
{
	rte_lpm6_lookup_bulk_func(lpm, addresses, answers, count);
}

static void lookup_bulk4(struct side *side, void *addresses, size_t count,
			 struct burst burst)
{
	run_bursts(side, SELF(side)->lpm, single4, bulk4, addresses, count,
		   burst);
	SELF(side)->raw_entries = burst.addresses > 1;
}

static void lookup_fours4(struct side *side, void *addresses, size_t count,
			  struct burst burst)
{
	run_bursts(side, SELF(side)->lpm, single4, fours4, addresses, count,
		   burst);
	SELF(side)->raw_entries = false;
}

static void lookup_singles4(struct side *side, void *addresses, size_t count,
			    struct burst burst)
{
	run_bursts(side, SELF(side)->lpm, single4, singles4, addresses, count,
		   burst);
	SELF(side)->raw_entries = false;
}

static void lookup_bulk6(struct side *side, void *addresses, size_t count,
			 struct burst burst)
{
	run_bursts(side, SELF(side)->lpm, single6, bulk6, addresses, count,
		   burst);
}

/* For a burst of one, all of them call the function for one address. */
static const struct variant {
	const char *name;
	enum hashfib_family family;
	void (*lookup)(struct side *side, void *addresses, size_t count,
		       struct burst burst);
} variants[] = {
	{ "lpm-bulk", HASHFIB_IPV4, lookup_bulk4 },
	{ "lpm-x4", HASHFIB_IPV4, lookup_fours4 },
	{ "lpm-single", HASHFIB_IPV4, lookup_singles4 },
	{ "lpm6", HASHFIB_IPV6, lookup_bulk6 },
};

static bool select_variant(struct side *side, const char *name)
{
	const struct variant *variant = variants;

	while (strcmp(variant->name, name) != 0)
		variant++;
	side->lookup = variant->lookup;
	return true;
}

static uint32_t answer(const struct side *side, size_t index)
{
	uint32_t entry = ((const uint32_t *)side->answers)[index];
	uint32_t hop = entry & NEXT_HOP_BITS;
	bool hit = SELF(side)->raw_entries ? entry & RTE_LPM_LOOKUP_SUCCESS
					   : hop != MISS;

	return hit ? hop : SELF(side)->default_value;
}

/*
 * rte_lpm_add() searches a list of all rules of the same length, so a full
 * table would take minutes.  This empties the list and keeps the root table.
 * Each of its entries has its own prefix length, so later additions come out
 * the same.
 */
static void forget_rules(struct rte_lpm *lpm, void *spare)
{
	memcpy(spare, lpm->tbl24, sizeof(lpm->tbl24));
	rte_lpm_delete_all(lpm);
	memcpy(lpm->tbl24, spare, sizeof(lpm->tbl24));
}

static void add4(struct rte_lpm *lpm, const struct route *route)
{
	dpdk_must(rte_lpm_add(lpm, dpdk_prefix4(route), route->prefix.length,
			      route->value),
		  "add");
}

static void *load4(const struct heap *heap, const struct table *table)
{
	struct rte_lpm_config config = { .max_rules = table->count,
					 .number_tbl8s = table->groups + 1 };
	struct rte_lpm *lpm = rte_lpm_create(heap->name, heap->socket, &config);
	void *spare;

	if (!lpm)
		die("DPDK cannot make its LPM: %s", rte_strerror(rte_errno));
	spare = huge_map(sizeof(lpm->tbl24));
	for (size_t i = 1; i < table->count; i++) {
		if (table->routes[i].prefix.length <= ROOT_BITS)
			add4(lpm, &table->routes[i]);
		if (i % RULES_BEFORE_FORGETTING == 0)
			forget_rules(lpm, spare);
	}
	huge_unmap(spare, sizeof(lpm->tbl24));
	/* These come last, since forgetting would lose their groups. */
	for (size_t i = 1; i < table->count; i++)
		if (table->routes[i].prefix.length > ROOT_BITS)
			add4(lpm, &table->routes[i]);
	return lpm;
}

static void *load6(const struct heap *heap, const struct table *table)
{
	/* It wants room for an addition's groups beside those in use. */
	struct rte_lpm6_config config = { .max_rules = table->count,
					  .number_tbl8s =
						  table->groups + IPV6_BYTES };
	struct rte_lpm6 *lpm =
		rte_lpm6_create(heap->name, heap->socket, &config);

	if (!lpm)
		die("DPDK cannot make its LPM: %s", rte_strerror(rte_errno));
	for (size_t i = 1; i < table->count; i++) {
		const struct route *route = &table->routes[i];

		dpdk_must(rte_lpm6_add(lpm, dpdk_prefix6(route),
				       route->prefix.length, route->value),
			  "add");
	}
	return lpm;
}

struct side *lpm_side_new(const struct table *table)
{
	struct lpm_side *self = xalloc(sizeof(*self));
	bool ipv4 = table->family == HASHFIB_IPV4;
	size_t entries = ROOT_ENTRIES + table->groups * GROUP_ENTRIES;
	struct heap heap = heap_new(entries * sizeof(uint32_t) +
				    table->count * RULE_BYTES);
	size_t count = 0;

	self->side = (struct side){
		.width = table->width,
		.host_order = ipv4,
		.select = select_variant,
		.answers = huge_map(MAX_BATCH * sizeof(uint32_t)),
		.answer = answer,
	};
	for (size_t i = 0; i < ARRAY_SIZE(variants); i++)
		if (variants[i].family == table->family)
			self->side.variants[count++] = variants[i].name;
	self->default_value = table->routes[0].value;
	self->lpm = ipv4 ? load4(&heap, table) : load6(&heap, table);
	heap_finish(&heap, table, sizeof(uint32_t), &self->side);
	return &self->side;
}
