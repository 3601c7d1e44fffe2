/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Arrays of fields of 2^log bits, 1 to 32, packed into 32-bit words from the
 * low end.  No field spans two words, so one load or store covers it.
 */
#ifndef HASHFIB_BASE_BITS_H
#define HASHFIB_BASE_BITS_H

#include "fib/base/atomic.h"
#include "fib/base/util.h"

#define BYTE_LOG 3
#define HALF_LOG 4
#define WORD_LOG 5
#define WORD_BITS 32

/* The number of the highest bit that is set; `word` is not 0. */
static inline unsigned int floor_log2(uint32_t word)
{
	return WORD_BITS - 1 - __builtin_clz(word);
}

/* The set bits of a number below 2^16. */
hot_inline unsigned int count_bits(uint32_t bits)
{
#if defined(__x86_64__) && !defined(__POPCNT__)
	/* The baseline has no instruction for it, and GCC would call. */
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
 * A field of a byte or more, `offset` bytes from the low end.  Loading part of
 * a word that is stored whole is atomic on x86 and arm64.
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

/* For x86's vectors: a word at any byte, whose first field cannot be torn. */
hot_inline int word_at(const void *base, size_t offset)
{
	int word;

	__builtin_memcpy(&word, (const char *)base + offset, sizeof(word));
	return word;
}

static inline void packed_set(uint32_t *words, size_t index, unsigned int log,
			      uint32_t field)
{
	size_t bit = index << log;
	uint32_t *word = &words[bit / WORD_BITS];
	uint32_t others = *word & ~(packed_mask(log) << (bit % WORD_BITS));

	shared_store(word, others | field << (bit % WORD_BITS));
}

#endif
