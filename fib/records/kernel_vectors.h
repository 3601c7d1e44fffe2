/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Bulk lookups in direct keys with AVX2.  Vectors do the arithmetic, and plain
 * loads read the table: they keep more cache misses in flight than gathers do.
 */
#ifndef HASHFIB_RECORDS_KERNEL_VECTORS_H
#define HASHFIB_RECORDS_KERNEL_VECTORS_H

#include <immintrin.h>

#define LANES 8

typedef uint32_t vec __attribute__((vector_size(VECTOR_BYTES), aligned(1), may_alias));

hot_inline vec load_addresses(const uint8_t *addresses)
{
	return (vec)_mm256_shuffle_epi8(
		(__m256i) * (const vec *)addresses,
		_mm256_broadcastsi128_si256(_mm_setr_epi8(
			3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12)));
}

/* The lanes of `yes` where `mask` has its top bit set, and else those of `no`. */
hot_inline vec choose(vec mask, vec yes, vec no)
{
	return (vec)_mm256_blendv_ps((__m256)no, (__m256)yes, (__m256)mask);
}

hot_inline unsigned int top_bits_of(vec x)
{
	return _mm256_movemask_ps((__m256)x);
}

hot_inline void direct_stages(struct burst *burst, unsigned int leaf_log, size_t count)
{
	const unsigned int to_top = WORD_BITS - (1U << direct_entry_log(leaf_log));
	const struct record_table *table = burst->table;
	const struct record_geometry *geometry = &table->geometry;
	const uint8_t *addresses = burst->addresses;
	uint32_t *values = burst->values;
	uint32_t *records = burst->records;
	uint32_t entries[BURST];
	uint32_t leaves[BURST];
	vec any_marked = { 0 };
	vec any_empty = { 0 };
	uint32_t fetches = 0;

	for (size_t first = 0; first < count; first += LANES) {
		vec key = load_addresses(addresses + first * sizeof(uint32_t)) >>
			  (IPV4_BITS - DIRECT_BITS);
		vec entry = (vec)_mm256_i32gather_epi32((const int *)(table + 1), (__m256i)key, 1U << (direct_entry_log(leaf_log) - BYTE_LOG)) << to_top;
		vec record = geometry->direct_buckets_at +
			     (key * geometry->part_seed >> geometry->part_shift) *
				     geometry->part_bytes +
			     (entry >> to_top & DIRECT_PLACE_MASK) * SLOT_BYTES;

		*(vec *)(entries + first) = entry;
		*(vec *)(records + first) = choose(entry, record, (vec){ 0 });
		fetches += __builtin_popcount(top_bits_of(entry));
	}
	burst->fetches += fetches;
	for (size_t first = 0; first < count; first += LANES)
#pragma GCC unroll 8
		for (size_t i = 0; i < LANES; i++)
			leaves[first + i] = direct_record_leaf(
				table, leaf_log, records[first + i],
				addresses[(first + i) * sizeof(uint32_t) + 2]);
	for (size_t first = 0; first < count; first += LANES) {
		vec entry = *(vec *)(entries + first);
		vec leaf = choose(entry, *(vec *)(leaves + first), entry >> to_top);

		*(vec *)(values + first) = leaf - 1;
		any_marked |= leaf;
		any_empty |= leaf - 1;
	}
	if (unlikely(top_bits_of(any_marked << (WORD_BITS - (1U << leaf_log))))) {
		for (size_t first = 0; first < count; first += LANES) {
		unsigned int lanes = top_bits_of((*(vec *)(values + first) + 1) << (WORD_BITS - (1U << leaf_log)));
		for (; lanes; lanes &= lanes - 1) {
			size_t i = first + __builtin_ctz(lanes);
			settle_marked(burst, i, values[i] + 1);
		}
		}
	}
	if (!top_bits_of(any_empty))
		return;
	for (size_t first = 0; first < count; first += LANES) {
		vec value = *(vec *)(values + first);
		vec bytes = *(const vec *)(addresses + first * sizeof(uint32_t)) & UINT8_MAX;

		*(vec *)(values + first) = (vec)_mm256_mask_i32gather_epi32((__m256i)value, (const int *)table->short_table, (__m256i)bytes, (__m256i)(value == HASHFIB_NO_ROUTE), 4);
	}
}

/* Looks up whole vectors of addresses, and returns how many addresses. */
hot_inline size_t direct_vectors(struct burst *burst, size_t count)
{
	unsigned int leaf_log = burst->table->geometry.leaf_log;

	count -= count % LANES;
	if (leaf_log == BYTE_LOG)
		direct_stages(burst, BYTE_LOG, count);
	else if (leaf_log == HALF_LOG)
		direct_stages(burst, HALF_LOG, count);
	else if (leaf_log == WORD_LOG)
		direct_stages(burst, WORD_LOG, count);
	else
		return 0;
	return count;
}

#endif
