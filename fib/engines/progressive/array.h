/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The set-associative memory of Progressive Hashing, as a search reads it.
 * Forwarding (progressive.h) and classification (classifier.h) share it, and
 * differ only in their hash functions and in what a slot holds.  A row is the
 * paper's word for a bucket.
 *
 * A hash function reads the bits of a key that its mask picks.  One function is
 * more specific than another if its mask contains the other's, and the more
 * specific comes first.  A search makes its probes in order.  It reads one row
 * for each function.  With CHAP (content-based hash probing), each of those
 * rows also has a pointer to another row, and the search then reads these.
 *
 * A slot is a head, which one store publishes, and a body.  The head names the
 * probe that placed the key, and no other probe sees it.  After the rows come
 * the spare slots of the overflow buffer, which each user of the array arranges
 * as it likes.
 */
#ifndef HASHFIB_PROGRESSIVE_ARRAY_H
#define HASHFIB_PROGRESSIVE_ARRAY_H

#include "fib/core/region.h"

#define MAX_FUNCTIONS 6
#define MAX_PROBES (2 * MAX_FUNCTIONS)
/* A key in the overflow buffer has this in place of a probe's number. */
#define OVERFLOWED MAX_PROBES
#define NO_ROW UINT32_MAX
#define NO_SLOT SIZE_MAX

/* From its top, a head has the key's bits, an extra byte, and the probe + 1. */
#define HEAD_KEY_BITS 48
#define HEAD_EXTRA_SHIFT 8
#define HEAD_KEY (UINT64_MAX << (64 - HEAD_KEY_BITS))
#define HEAD_PROBE UINT64_C(0xff)
#define HEAD_EMPTY 0

struct hierarchy {
	unsigned int count;
	uint64_t masks[MAX_FUNCTIONS];
};

struct array {
	struct region_header header;
	struct hierarchy functions;
	uint64_t seeds[MAX_FUNCTIONS];
	unsigned int probes;
	unsigned int body_words;
	uint32_t rows;
	uint32_t row_size;
	size_t spares;
	/* These are offsets in bytes from the header. */
	size_t heads_at;
	size_t bodies_at;
	size_t pointers_at;
};

static inline uint64_t head_of(uint64_t bits, uint8_t extra, unsigned int probe)
{
	return (bits & HEAD_KEY) | (uint64_t)extra << HEAD_EXTRA_SHIFT |
	       (probe + 1);
}

static inline uint8_t head_extra(uint64_t head)
{
	return (uint8_t)(head >> HEAD_EXTRA_SHIFT);
}

static inline unsigned int head_probe(uint64_t head)
{
	return (unsigned int)(head & HEAD_PROBE) - 1;
}

static inline uint64_t *array_head(const struct array *array, size_t slot)
{
	return (uint64_t *)((char *)array + array->heads_at) + slot;
}

static inline uint32_t *array_body(const struct array *array, size_t slot)
{
	return (uint32_t *)((char *)array + array->bodies_at) +
	       slot * array->body_words;
}

/* CHAP has a pointer for each row and function: a row plus 1, or 0 if unset. */
static inline uint32_t *array_pointers(const struct array *array)
{
	return (uint32_t *)((char *)array + array->pointers_at);
}

static inline size_t array_first_spare(const struct array *array)
{
	return (size_t)array->rows * array->row_size;
}

static inline bool follows_pointer(const struct array *array,
				   unsigned int probe)
{
	return probe >= array->functions.count;
}

static inline unsigned int function_of(const struct array *array,
				       unsigned int probe)
{
	return follows_pointer(array, probe) ? probe - array->functions.count
					     : probe;
}

static inline uint32_t array_hash(const struct array *array,
				  unsigned int function, uint64_t bits)
{
	uint64_t hash = mix64((bits & array->functions.masks[function]) ^
			      array->seeds[function]);

	return (uint32_t)((hash >> WORD_BITS) * array->rows >> WORD_BITS);
}

static inline size_t pointer_index(const struct array *array,
				   unsigned int function, uint64_t bits)
{
	return (size_t)array_hash(array, function, bits) *
		       array->functions.count +
	       function;
}

/* Iterates over the keys of one probe that agree with `bits` under its mask. */
struct scan {
	const uint64_t *heads;
	size_t next;
	size_t end;
	uint64_t filter;
	uint64_t wanted;
	/* The key that scan_next() found. */
	size_t slot;
	uint64_t head;
};

/* Starts a scan.  Returns false, with an empty scan, if a pointer is unset. */
hot_inline bool scan_start(struct scan *scan, const struct array *array,
			   unsigned int probe, uint64_t bits)
{
	unsigned int function = function_of(array, probe);
	uint64_t mask = array->functions.masks[function];
	const uint32_t *pointers = array_pointers(array);
	uint32_t row;

	if (follows_pointer(array, probe))
		row = shared_load(
			      &pointers[pointer_index(array, function, bits)]) -
		      1;
	else
		row = array_hash(array, function, bits);
	scan->heads = array_head(array, 0);
	scan->next = row == NO_ROW ? 0 : (size_t)row * array->row_size;
	scan->end = row == NO_ROW ? 0 : scan->next + array->row_size;
	scan->filter = mask | HEAD_PROBE;
	scan->wanted = head_of(bits & mask, 0, probe);
	return row != NO_ROW;
}

hot_inline bool scan_next(struct scan *scan)
{
	while (scan->next < scan->end) {
		scan->slot = scan->next++;
		scan->head = shared_load(&scan->heads[scan->slot]);
		if (unlikely((scan->head & scan->filter) == scan->wanted))
			return true;
	}
	return false;
}

#endif
