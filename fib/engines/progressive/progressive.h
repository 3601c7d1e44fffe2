/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Progressive Hashing for longest-prefix match: M. Hanna, S. Demetriades, S.
 * Cho and R. Melhem, ANCS 2009.
 *
 * Each hash function reads a different number of an address's first bits.  A
 * prefix may use any function that reads only its own bits, so longer prefixes
 * have more rows to choose from.  A route is one key in the array of array.h.
 *
 * A lookup stops at the first probe that matches.  That is right while the rows
 * keep this order: no prefix has an earlier probe than a prefix that it covers.
 * Nested prefixes with the same probe share a row, where the longer wins.
 *
 * The overflow buffer is outside that order, so every lookup asks it for a
 * longer match.  Hardware would search all of it at once.  Here it is a hash
 * table with linear probing, which is tried for each length that it holds.
 */
#ifndef HASHFIB_PROGRESSIVE_PROGRESSIVE_H
#define HASHFIB_PROGRESSIVE_PROGRESSIVE_H

#include "fib/engines/progressive/rows.h"

/* The words of a slot's body.  The head's extra byte is the prefix's length. */
enum route_word {
	WORD_VALUE,
	/* IPv6 adds the bits of the prefix that do not fit into the head. */
	WORD_HIGH,
	WORD_LOW_TOP,
	WORD_LOW_BOTTOM,
	IPV6_WORDS,
	IPV4_WORDS = WORD_HIGH
};

struct route_array {
	struct array array;
	bool ordered; /* all modes but the grouped one keep the order */
	uint64_t overflow_seed;
	/* A bit for each length that the overflow buffer holds. */
	uint32_t lengths[DIV_UP(LENGTHS, WORD_BITS)];
};

struct progressive {
	struct engine_state state;
	struct route_array *routes;
	struct rows rows;
	uint32_t overflow_by_length[LENGTHS];
};

/* A route in the form that the functions of rows.h take. */
struct route_slot {
	struct row_key key;
	uint32_t body[IPV6_WORDS];
};

static inline struct route_slot route_pack(const struct rows *rows,
					   const struct route *route)
{
	struct route_slot packed = {
		rows_key(rows, route->prefix.high, top_bits(route->length)),
		{ [WORD_VALUE] = route->value,
		  [WORD_HIGH] = (uint32_t)route->prefix.high,
		  [WORD_LOW_TOP] = (uint32_t)(route->prefix.low >> WORD_BITS),
		  [WORD_LOW_BOTTOM] = (uint32_t)route->prefix.low },
	};

	packed.key.extra = (uint8_t)route->length;
	return packed;
}

/* Returns the prefix in a slot, given the head that was loaded from it. */
hot_inline struct address slot_prefix(const struct array *array, size_t slot,
				      uint64_t head)
{
	const uint32_t *body = array_body(array, slot);
	struct address prefix = { head & HEAD_KEY, 0 };

	if (head_extra(head) > HEAD_KEY_BITS) {
		prefix.high |= shared_load(&body[WORD_HIGH]);
		prefix.low = shared_load(&body[WORD_LOW_TOP]);
		prefix.low <<= WORD_BITS;
		prefix.low |= shared_load(&body[WORD_LOW_BOTTOM]);
	}
	return prefix;
}

hot_inline bool slot_covers(const struct array *array, size_t slot,
			    uint64_t head, struct address address)
{
	return address_equal(slot_prefix(array, slot, head),
			     address_mask(address, head_extra(head)));
}

int progressive_setup(struct engine_env *env, const struct engine_state *old,
		      const struct resetup *why, struct engine_state **state);
void progressive_destroy(struct engine_state *state);
enum figure progressive_update(struct engine_state *state,
			       const struct route *route,
			       const struct resetup **why);

/* Returns the slot of exactly this prefix, or NO_SLOT.  Readers call it too. */
size_t overflow_find(const struct route_array *routes, struct address prefix,
		     unsigned int length);
/* The buffer must have room, and must not hold the prefix yet. */
void overflow_add(struct progressive *p, const struct route *route);
void overflow_remove(struct progressive *p, const struct route *route,
		     size_t slot);

#endif
