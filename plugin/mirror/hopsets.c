/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One array serves both directions: position N holds the set whose value is N,
 * and the chain of the sets whose hash is N.  It comes in blocks of 64, with a
 * bitmap each for finding the lowest free value.  FRR's own hash tables abort
 * when memory runs out, so they cannot be used here.
 */
#include "plugin/mirror/hopsets.h"
#include "plugin/common/table_memory.h"

#define BLOCK_VALUES 64

struct hopset {
	struct hopset *next;
	uint32_t hash;
	uint32_t value;
	uint32_t routes;
	uint32_t size;
	/* The hops, each cut to its hop_size(). */
	uint8_t packed[];
};

struct hopset_block {
	uint64_t taken;
	struct hopset *by_value[BLOCK_VALUES];
	struct hopset *by_hash[BLOCK_VALUES];
};

static struct hopset **value_slot(const struct hopsets *sets, size_t value)
{
	return &sets->blocks[value / BLOCK_VALUES]
			.by_value[value % BLOCK_VALUES];
}

/* block_count is a power of two. */
static struct hopset **chain(const struct hopsets *sets, uint32_t hash)
{
	size_t block = (hash / BLOCK_VALUES) & (sets->block_count - 1);

	return &sets->blocks[block].by_hash[hash % BLOCK_VALUES];
}

static uint64_t value_bit(uint32_t value)
{
	return UINT64_C(1) << (value % BLOCK_VALUES);
}

static void link_set(struct hopsets *sets, struct hopset *set)
{
	struct hopset **head = chain(sets, set->hash);

	set->next = *head;
	*head = set;
	*value_slot(sets, set->value) = set;
	sets->blocks[set->value / BLOCK_VALUES].taken |= value_bit(set->value);
}

/* Called only when every value is taken. */
static int grow(struct hopsets *sets)
{
	struct hopsets grown = *sets;

	grown.block_count = sets->block_count ? 2 * sets->block_count : 1;
	grown.blocks = meter_alloc(grown.block_count * sizeof(*grown.blocks));
	if (!grown.blocks)
		return -ENOMEM;
	for (size_t value = 0; value < sets->count; value++)
		link_set(&grown, *value_slot(sets, value));
	meter_free(sets->blocks, sets->block_count * sizeof(*sets->blocks));
	*sets = grown;
	return 0;
}

static uint32_t lowest_free(struct hopsets *sets)
{
	while (sets->blocks[sets->first_open].taken == UINT64_MAX)
		sets->first_open++;
	return sets->first_open * BLOCK_VALUES +
	       __builtin_ctzll(~sets->blocks[sets->first_open].taken);
}

static bool holds(const struct hopset *set, const struct hops *hops)
{
	size_t offset = 0;

	for (size_t i = 0; i < hops->count; i++) {
		size_t size = hop_size(&hops->hop[i]);

		if (size > set->size - offset ||
		    memcmp(set->packed + offset, &hops->hop[i], size) != 0)
			return false;
		offset += size;
	}
	return offset == set->size;
}

static struct hopset *find(const struct hopsets *sets, const struct hops *hops,
			   uint32_t hash)
{
	struct hopset *set = sets->count ? *chain(sets, hash) : NULL;

	while (set && (set->hash != hash || !holds(set, hops)))
		set = set->next;
	return set;
}

static struct hopset *add(struct hopsets *sets, const struct hops *hops,
			  uint32_t hash)
{
	struct hopset *set;
	size_t size = 0;

	if (sets->count == sets->block_count * BLOCK_VALUES && grow(sets) < 0)
		return NULL;
	for (size_t i = 0; i < hops->count; i++)
		size += hop_size(&hops->hop[i]);
	set = meter_alloc(sizeof(*set) + size);
	if (!set)
		return NULL;
	for (size_t i = 0; i < hops->count; i++) {
		size = hop_size(&hops->hop[i]);
		memcpy(set->packed + set->size, &hops->hop[i], size);
		set->size += size;
	}
	set->hash = hash;
	set->value = lowest_free(sets);
	link_set(sets, set);
	sets->count++;
	return set;
}

int hopsets_acquire(struct hopsets *sets, const struct hops *hops,
		    uint32_t *value)
{
	struct hopset *set;
	uint32_t hash;

	/* Peers choose next hops and labels, so they must not know the hash. */
	if (!sets->blocks)
		sets->seed = (uint32_t)frr_weak_random();
	hash = sets->seed;
	for (size_t i = 0; i < hops->count; i++)
		hash = jhash(&hops->hop[i], hop_size(&hops->hop[i]), hash);
	set = find(sets, hops, hash);
	if (!set)
		set = add(sets, hops, hash);
	if (!set)
		return -ENOMEM;
	set->routes++;
	*value = set->value;
	return 0;
}

static void free_set(struct hopset *set)
{
	if (set)
		meter_free(set, sizeof(*set) + set->size);
}

void hopsets_release(struct hopsets *sets, uint32_t value)
{
	struct hopset *set = *value_slot(sets, value);
	struct hopset **link = chain(sets, set->hash);
	size_t block = value / BLOCK_VALUES;

	if (--set->routes)
		return;
	while (*link != set)
		link = &(*link)->next;
	*link = set->next;
	*value_slot(sets, value) = NULL;
	sets->blocks[block].taken &= ~value_bit(value);
	if (block < sets->first_open)
		sets->first_open = block;
	free_set(set);
	if (!--sets->count)
		hopsets_clear(sets);
}

void hopsets_read(const struct hopsets *sets, uint32_t value, struct hops *hops)
{
	const struct hopset *set = *value_slot(sets, value);

	hops->count = 0;
	for (size_t offset = 0; offset < set->size;) {
		struct hop *hop = &hops->hop[hops->count++];

		/* The head says how long the whole is. */
		memcpy(hop, set->packed + offset, offsetof(struct hop, words));
		memcpy(hop, set->packed + offset, hop_size(hop));
		offset += hop_size(hop);
	}
}

bool hopsets_equal(const struct hopsets *sets, uint32_t value,
		   const struct hops *hops)
{
	return holds(*value_slot(sets, value), hops);
}

void hopsets_clear(struct hopsets *sets)
{
	for (size_t value = 0; value < sets->block_count * BLOCK_VALUES;
	     value++)
		free_set(*value_slot(sets, value));
	meter_free(sets->blocks, sets->block_count * sizeof(*sets->blocks));
	*sets = (struct hopsets){ 0 };
}
