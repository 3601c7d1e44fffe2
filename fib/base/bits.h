/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Bit counting, and packed arrays.  Such an array has fields of 2^log bits,
 * from 1 to 32, which fill 32-bit words from the low end.  No field spans two
 * words, so a reader never sees half of a change to one.
 */
#ifndef HASHFIB_BASE_BITS_H
#define HASHFIB_BASE_BITS_H

#include "fib/base/atomic.h"
#include "fib/base/util.h"

#define BYTE_LOG 3
#define HALF_LOG 4
#define WORD_LOG 5
#define WORD_BITS 32

/* Returns the position of the highest set bit.  `word` must not be 0. */
static inline unsigned int floor_log2(uint32_t word)
{
	return WORD_BITS - 1 - __builtin_clz(word);
}

/* Returns how many bits are set in a number below 2^16. */
hot_inline unsigned int count_bits(uint32_t bits)
{
#if defined(__x86_64__) && !defined(__POPCNT__)
	/* Without POPCNT, GCC's builtin would call a library function. */
	bits -= bits >> 1 & 0x5555;
	bits = (bits & 0x3333) + (bits >> 2 & 0x3333);
	bits = (bits + (bits >> 4)) & 0x0f0f;
	return (bits + (bits >> 8)) & 0x1f;
#else
	return __builtin_popcount(bits);
#endif
}

static inline uint32_t packed_mask(unsigned int log)
{
	return UINT32_MAX >> (WORD_BITS - (1U << log));
}

/* Returns how many words an array of so many fields takes. */
static inline size_t packed_words(size_t fields, unsigned int log)
{
	return DIV_UP(fields << log, WORD_BITS);
}

hot_inline uint32_t packed_get(const uint32_t *words, size_t index,
			       unsigned int log)
{
	size_t bit = index << log;

	return (shared_load(&words[bit / WORD_BITS]) >> (bit % WORD_BITS)) &
	       packed_mask(log);
}

/*
 * Returns the field of 8, 16 or 32 bits that lies `offset` bytes into a packed
 * array.  Loading part of a word that is stored whole is atomic on x86 and
 * arm64.
 */
hot_inline uint32_t packed_at(const void *words, size_t offset,
			      unsigned int log)
{
	typedef uint16_t __attribute__((may_alias)) half_t;
	const uint8_t *field;

	if (IS_BIG_ENDIAN)
		offset ^= (WORD_BITS - (1U << log)) / 8;
	field = (const uint8_t *)words + offset;
	if (log == BYTE_LOG)
		return shared_load(field);
	return log == WORD_LOG ? shared_load((const uint32_t *)field)
			       : shared_load((const half_t *)field);
}

/*
 * Loads 32 bits at any byte offset, for x86's vector kernels.  Only the field
 * at the start of the result is sure to be read in one piece.
 */
hot_inline int word_at(const void *base, size_t offset)
{
	int word;

	__builtin_memcpy(&word, (const char *)base + offset, sizeof(word));
	return word;
}

/* Sets one field with a single store.  Only the writer may call this. */
static inline void packed_set(uint32_t *words, size_t index, unsigned int log,
			      uint32_t field)
{
	size_t bit = index << log;
	uint32_t *word = &words[bit / WORD_BITS];
	uint32_t others = *word & ~(packed_mask(log) << (bit % WORD_BITS));

	shared_store(word, others | field << (bit % WORD_BITS));
}

#endif
