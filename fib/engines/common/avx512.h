/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The primitives of avx2.h for AVX-512 F and BW, with 16 addresses a vector. */
#ifndef HASHFIB_COMMON_AVX512_H
#define HASHFIB_COMMON_AVX512_H

#include <immintrin.h>

#include "fib/base/bits.h"

#define LANES 16

typedef uint32_t vec __attribute__((vector_size(LANES * sizeof(uint32_t))));
typedef __mmask16 mask;

struct slot_lanes {
	vec low;
	vec high;
};

hot_inline mask has_none(vec x, vec bits)
{
	return _mm512_testn_epi32_mask((__m512i)x, (__m512i)bits);
}

hot_inline mask has_any(vec x, vec bits)
{
	return _mm512_test_epi32_mask((__m512i)x, (__m512i)bits);
}

hot_inline unsigned int lane_bits(mask m)
{
	return m;
}

hot_inline vec choose(mask m, vec yes, vec no)
{
	return (vec)_mm512_mask_blend_epi32(m, (__m512i)no, (__m512i)yes);
}

hot_inline vec compress(mask m, vec x)
{
	return (vec)_mm512_mask_compress_epi32((__m512i)x, m, (__m512i)x);
}

hot_inline vec expand(mask m, vec x)
{
	return (vec)_mm512_maskz_expand_epi32(m, (__m512i)x);
}

/* Reads four words, and repeats them in each quarter of the vector. */
hot_inline __m512i read_four(const void *base, const uint32_t *offsets)
{
	__m512i words = _mm512_set1_epi32(word_at(base, offsets[0]));

#pragma GCC unroll 3
	for (int i = 1; i < 4; i++)
		words = _mm512_mask_set1_epi32(words, 0x1111 << i,
					       word_at(base, offsets[i]));
	return words;
}

hot_inline __m512i read_eight(const void *base, const uint32_t *offsets)
{
	return _mm512_mask_blend_epi32(0xf0f0, read_four(base, offsets),
				       read_four(base, offsets + 4));
}

/* Loads that merge into a register overlap more misses than a gather. */
hot_inline vec read_lanes(const void *base, const uint32_t *offsets,
			  unsigned int log)
{
	return (vec)_mm512_mask_blend_epi32(0xff00, read_eight(base, offsets),
					    read_eight(base, offsets + 8)) &
	       packed_mask(log);
}

hot_inline vec multiply_high(vec x, uint32_t factor)
{
	__m512i by = _mm512_set1_epi32((int)factor);
	__m512i even = _mm512_mul_epu32((__m512i)x, by);
	__m512i odd = _mm512_mul_epu32(_mm512_srli_epi64((__m512i)x, 32), by);

	return (vec)_mm512_mask_shuffle_epi32(odd, 0x5555, even, _MM_PERM_CDAB);
}

/* Counts the set bits of each lane, which must be below 2^16. */
hot_inline vec count_low_bits(vec x)
{
	__m512i table = _mm512_broadcast_i32x4(
		_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
	vec nibbles = (x | x << 12) & 0x0f0f0f0f;
	__m512i counts = _mm512_shuffle_epi8(table, (__m512i)nibbles);

	return (vec)_mm512_madd_epi16(
		_mm512_maddubs_epi16(counts, _mm512_set1_epi8(1)),
		_mm512_set1_epi16(1));
}

hot_inline vec swap_bytes(__m512i x)
{
	return (vec)_mm512_shuffle_epi8(x, _mm512_broadcast_i32x4(_mm_setr_epi8(
						   3, 2, 1, 0, 7, 6, 5, 4, 11,
						   10, 9, 8, 15, 14, 13, 12)));
}

hot_inline vec load_ipv4(const uint8_t *addresses)
{
	return swap_bytes(_mm512_loadu_si512(addresses));
}

hot_inline void load_ipv6(const uint8_t *addresses, vec *first, vec *second)
{
	const __m512i_u *from = (const __m512i_u *)addresses;
	/* This order picks eight addresses' first words, then their second. */
	__m512i order = _mm512_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28, 1, 5, 9,
					  13, 17, 21, 25, 29);
	__m512i a = _mm512_permutex2var_epi32(from[0], order, from[1]);
	__m512i b = _mm512_permutex2var_epi32(from[2], order, from[3]);

	*first =
		swap_bytes(_mm512_shuffle_i32x4(a, b, _MM_SHUFFLE(1, 0, 1, 0)));
	*second =
		swap_bytes(_mm512_shuffle_i32x4(a, b, _MM_SHUFFLE(3, 2, 3, 2)));
}

/* Loads the pairs of slots that start at numbers[0], [4], [8] and [12]. */
hot_inline __m512i load_row(const uint64_t *slots, const uint32_t *numbers)
{
	__m512i row = _mm512_castsi128_si512(
		_mm_loadu_si128((const void *)&slots[numbers[0]]));

	row = _mm512_inserti32x4(
		row, _mm_loadu_si128((const void *)&slots[numbers[4]]), 1);
	row = _mm512_inserti32x4(
		row, _mm_loadu_si128((const void *)&slots[numbers[8]]), 2);
	return _mm512_inserti32x4(
		row, _mm_loadu_si128((const void *)&slots[numbers[12]]), 3);
}

/* Plain loads and a transposition beat gathers, and cannot tear a slot. */
hot_inline void load_slot_pairs(const uint64_t *slots, const uint32_t *numbers,
				struct slot_lanes pair[2])
{
	__m512i a = load_row(slots, numbers);
	__m512i b = load_row(slots, numbers + 1);
	__m512i c = load_row(slots, numbers + 2);
	__m512i d = load_row(slots, numbers + 3);
	__m512i ab = _mm512_unpacklo_epi32(a, b);
	__m512i cd = _mm512_unpacklo_epi32(c, d);

	pair[0].low = (vec)_mm512_unpacklo_epi64(ab, cd);
	pair[0].high = (vec)_mm512_unpackhi_epi64(ab, cd);
	ab = _mm512_unpackhi_epi32(a, b);
	cd = _mm512_unpackhi_epi32(c, d);
	pair[1].low = (vec)_mm512_unpacklo_epi64(ab, cd);
	pair[1].high = (vec)_mm512_unpackhi_epi64(ab, cd);
}

#endif
