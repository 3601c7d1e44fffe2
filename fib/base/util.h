/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Small helpers that every part of the library uses. */
#ifndef HASHFIB_BASE_UTIL_H
#define HASHFIB_BASE_UTIL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CACHE_LINE 64
#define PERCENT 100
#define IS_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define DIV_UP(n, d) (((n) + (d)-1) / (d))
#define ROUND_UP(n, d) (DIV_UP(n, d) * (d))

#define likely(x) __builtin_expect(!!(x), 1)
#define unlikely(x) __builtin_expect(!!(x), 0)
#define hot_inline static inline __attribute__((always_inline))
/* For hot loops, which in one large function would spill. */
#define own_registers static __attribute__((noinline))

/* Every access to memory that the writer and a reader share. */
#ifdef __bpf__
/* BPF has no load that acquires; on x86 a plain load does. */
#define shared_load(pointer)                                                   \
	(*(const volatile __typeof__(*(pointer)) *)(pointer))
#else
#define shared_load(pointer) __atomic_load_n(pointer, __ATOMIC_ACQUIRE)
#endif
#define shared_store(pointer, value)                                           \
	__atomic_store_n(pointer, value, __ATOMIC_RELEASE)

/*
 * `either ? yes : no`, where a branch would be a coin toss.  Compilers make it
 * a conditional move once they cannot see where the values come from or go.
 */
hot_inline uint64_t pick(bool either, uint64_t yes, uint64_t no)
{
	__asm__("" : "+r"(yes), "+r"(no));
	no = either ? yes : no;
	__asm__("" : "+r"(no));
	return no;
}

/* The finaliser of SplitMix64: a permutation that spreads every bit. */
static inline uint64_t mix64(uint64_t x)
{
	x = (x ^ (x >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
	x = (x ^ (x >> 27)) * UINT64_C(0x94d049bb133111eb);
	return x ^ (x >> 31);
}

/* Against damage, not malice.  `size` is a multiple of 4. */
static inline uint64_t checksum(const void *bytes, size_t size)
{
	uint64_t sum = size;

	for (size_t at = 0; at < size; at += sizeof(uint32_t)) {
		uint32_t word;

		__builtin_memcpy(&word, (const char *)bytes + at, sizeof(word));
		sum = mix64(sum + word);
	}
	return sum;
}

static inline uint64_t random_next(uint64_t *state)
{
	*state += UINT64_C(0x9e3779b97f4a7c15);
	return mix64(*state);
}

/*
 * Long jobs go in steps of so much work.  The unit is a hash and a read from
 * the cache, a few nanoseconds; counting it keeps runs repeatable.
 */
#define WORK_MISS 8
#define WORK_UNLIMITED INT64_MAX

/* False if none was left. */
static inline bool work_take(int64_t *work, int64_t cost)
{
	if (*work <= 0)
		return false;
	*work -= cost;
	return true;
}

/*
 * Arrays of fields of 2^log bits, 1 to 32, packed into 32-bit words from the
 * low end.  No field spans two words, so one load or store covers it.
 */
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
