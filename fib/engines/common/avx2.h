/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The vector primitives of the kernels for AVX2 and BMI2, with 8 addresses in a
 * vector.  avx512.h defines the same names, and this file explains them.
 */
#ifndef HASHFIB_COMMON_AVX2_H
#define HASHFIB_COMMON_AVX2_H

#include <immintrin.h>

#include "fib/base/bits.h"

#define LANES 8

typedef uint32_t vec __attribute__((vector_size(LANES * sizeof(uint32_t))));
/* A mask has all ones in the lanes that it selects. */
typedef __m256i mask;

/* The two halves of a 64-bit slot, for each lane. */
struct slot_lanes {
	vec low;
	vec high;
};

hot_inline vec lane_indices(void)
{
	return (vec){ 0, 1, 2, 3, 4, 5, 6, 7 };
}

hot_inline mask has_none(vec x, vec bits)
{
	return (mask)((x & bits) == 0);
}

hot_inline mask has_any(vec x, vec bits)
{
	return (mask)((x & bits) != 0);
}

hot_inline unsigned int lane_bits(mask m)
{
	return _mm256_movemask_ps((__m256)m);
}

hot_inline vec choose(mask m, vec yes, vec no)
{
	return (vec)_mm256_blendv_epi8((__m256i)no, (__m256i)yes, m);
}

/* Lists the lanes of each 4-bit mask in order, a nibble for each. */
static const uint16_t chosen_lanes[16] = {
	0x0, 0x0,  0x1,	 0x10,	0x2,  0x20,  0x21,  0x210,
	0x3, 0x30, 0x31, 0x310, 0x32, 0x320, 0x321, 0x3210,
};

/*
 * Packs the selected lanes into the lowest ones.  It uses a table, since PEXT
 * takes hundreds of cycles on early Zen processors.
 */
hot_inline vec compress(mask m, vec x)
{
	unsigned int low = lane_bits(m) & 0xf;
	unsigned int high = lane_bits(m) >> 4;
	uint32_t order =
		chosen_lanes[low] | (chosen_lanes[high] + 0x4444U)
					    << (4 * __builtin_popcount(low));

	return (vec)_mm256_permutevar8x32_epi32(
		(__m256i)x,
		(__m256i)(((vec){ 0 } + order) >> 4 * lane_indices()));
}

/* Reads a field for each lane.  Plain loads overlap better than a gather. */
hot_inline vec read_lanes(const void *base, const uint32_t *offsets,
			  unsigned int log)
{
	vec words = { word_at(base, offsets[0]), word_at(base, offsets[1]),
		      word_at(base, offsets[2]), word_at(base, offsets[3]),
		      word_at(base, offsets[4]), word_at(base, offsets[5]),
		      word_at(base, offsets[6]), word_at(base, offsets[7]) };

	return words & packed_mask(log);
}

hot_inline vec multiply_high(vec x, uint32_t factor)
{
	__m256i by = _mm256_set1_epi32((int)factor);
	__m256i even = _mm256_mul_epu32((__m256i)x, by);
	__m256i odd = _mm256_mul_epu32(_mm256_srli_epi64((__m256i)x, 32), by);

	return (vec)_mm256_blend_epi32(odd, _mm256_srli_epi64(even, 32), 0x55);
}

/* Counts the set bits of each lane, which must be below 2^16. */
hot_inline vec count_low_bits(vec x)
{
	__m256i table = _mm256_broadcastsi128_si256(
		_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
	vec nibbles = (x | x << 12) & 0x0f0f0f0f;
	__m256i counts = _mm256_shuffle_epi8(table, (__m256i)nibbles);

	return (vec)_mm256_madd_epi16(
		_mm256_maddubs_epi16(counts, _mm256_set1_epi8(1)),
		_mm256_set1_epi16(1));
}

/* Undoes compress(): spreads the lowest lanes over the selected ones. */
hot_inline vec expand(mask m, vec x)
{
	vec earlier = (vec){ 0, 1, 3, 7, 15, 31, 63, 127 } & lane_bits(m);

	return (vec)(m & _mm256_permutevar8x32_epi32(
				 (__m256i)x, (__m256i)count_low_bits(earlier)));
}

hot_inline vec swap_bytes(vec x)
{
	return (vec)_mm256_shuffle_epi8(
		(__m256i)x,
		_mm256_broadcastsi128_si256(_mm_setr_epi8(
			3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12)));
}

hot_inline vec load_ipv4(const uint8_t *addresses)
{
	return swap_bytes((vec)_mm256_loadu_si256((const void *)addresses));
}

/* Loads the two slots that start at numbers[0], and the two at numbers[4]. */
hot_inline __m256i load_row(const void *base, const uint32_t *numbers)
{
	const uint8_t *bytes = base;

	return _mm256_loadu2_m128i(
		(const void *)(bytes + numbers[4] * sizeof(uint64_t)),
		(const void *)(bytes + numbers[0] * sizeof(uint64_t)));
}

/*
 * Loads two adjacent slots for each lane.  Plain loads and a transposition are
 * faster than gathers, and cannot tear a slot.
 */
hot_inline void load_slot_pairs(const void *slots, const uint32_t *numbers,
				struct slot_lanes pair[2])
{
	__m256i a = load_row(slots, numbers);
	__m256i b = load_row(slots, numbers + 1);
	__m256i c = load_row(slots, numbers + 2);
	__m256i d = load_row(slots, numbers + 3);
	__m256i ab = _mm256_unpacklo_epi32(a, b);
	__m256i cd = _mm256_unpacklo_epi32(c, d);

	pair[0].low = (vec)_mm256_unpacklo_epi64(ab, cd);
	pair[0].high = (vec)_mm256_unpackhi_epi64(ab, cd);
	ab = _mm256_unpackhi_epi32(a, b);
	cd = _mm256_unpackhi_epi32(c, d);
	pair[1].low = (vec)_mm256_unpacklo_epi64(ab, cd);
	pair[1].high = (vec)_mm256_unpackhi_epi64(ab, cd);
}

/* Loads the first two words of each address, treating it as a pair of slots. */
hot_inline void load_ipv6(const uint8_t *addresses, vec *first, vec *second)
{
	static const uint32_t in_order[LANES] = { 0, 2, 4, 6, 8, 10, 12, 14 };
	struct slot_lanes words[2];

	load_slot_pairs(addresses, in_order, words);
	*first = swap_bytes(words[0].low);
	*second = swap_bytes(words[0].high);
}

#endif
