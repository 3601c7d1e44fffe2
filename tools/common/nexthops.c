/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <stdlib.h>
#include <string.h>

#include "tools/common/nexthops.h"

#define END UINT32_MAX
#define FIRST_CHAINS 64
#define FNV_BASIS 2166136261U
#define FNV_PRIME 16777619U

struct entry {
	char *word; /* NULL while the value is free */
	size_t size;
	size_t references;
	uint32_t hash;
	uint32_t next;
};

struct nexthops {
	struct entry *entries; /* by value */
	size_t used;
	size_t capacity;
	uint32_t *chains;
	size_t chain_count; /* a power of two */
	uint32_t *spare;    /* the free values below `used`, as a min-heap */
	size_t spare_count;
	size_t spare_capacity;
};

static uint32_t hash_word(struct span word)
{
	uint32_t hash = FNV_BASIS;

	for (size_t i = 0; i < word.size; i++)
		hash = (hash ^ (unsigned char)word.at[i]) * FNV_PRIME;
	return hash;
}

static uint32_t *chain_of(const struct nexthops *nexthops, uint32_t hash)
{
	return &nexthops->chains[hash & (nexthops->chain_count - 1)];
}

static void link_entry(struct nexthops *nexthops, uint32_t value)
{
	uint32_t *chain = chain_of(nexthops, nexthops->entries[value].hash);

	nexthops->entries[value].next = *chain;
	*chain = value;
}

static void rehash(struct nexthops *nexthops, size_t chain_count)
{
	nexthops->chain_count = chain_count;
	nexthops->chains =
		xresize(nexthops->chains, chain_count, sizeof(uint32_t));
	for (size_t i = 0; i < chain_count; i++)
		nexthops->chains[i] = END;
	for (size_t value = 0; value < nexthops->used; value++)
		if (nexthops->entries[value].word)
			link_entry(nexthops, value);
}

static void push_spare(struct nexthops *nexthops, uint32_t value)
{
	size_t at = nexthops->spare_count++;
	uint32_t *heap = xgrow(nexthops->spare, &nexthops->spare_capacity, at,
			       sizeof(*heap));

	for (; at && heap[(at - 1) / 2] > value; at = (at - 1) / 2)
		heap[at] = heap[(at - 1) / 2];
	heap[at] = value;
	nexthops->spare = heap;
}

static uint32_t pop_spare(struct nexthops *nexthops)
{
	uint32_t *heap = nexthops->spare;
	size_t count = --nexthops->spare_count;
	uint32_t lowest = heap[0];
	size_t at = 0;

	for (size_t child = 1; child < count; child = 2 * at + 1) {
		if (child + 1 < count && heap[child + 1] < heap[child])
			child++;
		if (heap[count] < heap[child])
			break;
		heap[at] = heap[child];
		at = child;
	}
	heap[at] = heap[count];
	return lowest;
}

static uint32_t free_value(struct nexthops *nexthops)
{
	if (nexthops->spare_count)
		return pop_spare(nexthops);
	if (nexthops->used == nexthops->chain_count)
		rehash(nexthops, 2 * nexthops->chain_count);
	nexthops->entries = xgrow(nexthops->entries, &nexthops->capacity,
				  nexthops->used, sizeof(struct entry));
	return nexthops->used++;
}

struct nexthops *nexthops_new(void)
{
	struct nexthops *nexthops = xalloc(sizeof(*nexthops));

	rehash(nexthops, FIRST_CHAINS);
	return nexthops;
}

void nexthops_free(struct nexthops *nexthops)
{
	for (size_t value = 0; value < nexthops->used; value++)
		free(nexthops->entries[value].word);
	free(nexthops->entries);
	free(nexthops->chains);
	free(nexthops->spare);
	free(nexthops);
}

static uint32_t find_value(const struct nexthops *nexthops, struct span word,
			   uint32_t hash)
{
	uint32_t value = *chain_of(nexthops, hash);

	for (; value != END; value = nexthops->entries[value].next) {
		const struct entry *entry = &nexthops->entries[value];

		if (entry->hash == hash && entry->size == word.size &&
		    memcmp(entry->word, word.at, word.size) == 0)
			break;
	}
	return value;
}

uint32_t nexthops_find(const struct nexthops *nexthops, struct span word)
{
	return find_value(nexthops, word, hash_word(word));
}

uint32_t nexthops_hold(struct nexthops *nexthops, struct span word)
{
	uint32_t hash = hash_word(word);
	uint32_t value = find_value(nexthops, word, hash);

	if (value != END) {
		nexthops->entries[value].references++;
		return value;
	}
	value = free_value(nexthops);
	nexthops->entries[value] = (struct entry){
		.word = memcpy(xalloc(word.size + 1), word.at, word.size),
		.size = word.size,
		.references = 1,
		.hash = hash,
	};
	link_entry(nexthops, value);
	return value;
}

void nexthops_release(struct nexthops *nexthops, uint32_t value)
{
	struct entry *entry = &nexthops->entries[value];
	uint32_t *link;

	if (--entry->references)
		return;
	link = chain_of(nexthops, entry->hash);
	while (*link != value)
		link = &nexthops->entries[*link].next;
	*link = entry->next;
	free(entry->word);
	entry->word = NULL;
	push_spare(nexthops, value);
}

const char *nexthops_word(const struct nexthops *nexthops, uint32_t value)
{
	return value < nexthops->used ? nexthops->entries[value].word : NULL;
}

size_t nexthops_count(const struct nexthops *nexthops)
{
	return nexthops->used - nexthops->spare_count;
}
