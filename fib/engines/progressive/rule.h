/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Matches and compares rules, and maps them to the paper's tuple space. */
#ifndef HASHFIB_PROGRESSIVE_RULE_H
#define HASHFIB_PROGRESSIVE_RULE_H

#include "fib/engines/progressive/classifier.h"
#include "fib/engines/progressive/rows.h"

/* A key is the first 16 bits of the source, then those of the destination. */
#define TUPLE(source, destination)                                             \
	((uint64_t)((source) >> 16) << 48 | (uint64_t)((destination) >> 16)    \
						    << 32)
#define S16 0xffff0000U
#define S8 0xff000000U

/* A rule that has none of these bits goes to the overflow buffer. */
static const struct hierarchy tuple_space = {
	MAX_FUNCTIONS,
	{ TUPLE(S16, S16), TUPLE(S16, 0), TUPLE(0, S16), TUPLE(S8, S8),
	  TUPLE(S8, 0), TUPLE(0, S8) },
};

static inline uint32_t netmask(unsigned int length)
{
	return (uint32_t)(top_bits(length) >> IPV4_BITS);
}

static inline struct row_key rule_key(const struct rows *rows,
				      const struct hashfib_rule *rule)
{
	return rows_key(rows,
			TUPLE(rule->address[HASHFIB_SOURCE],
			      rule->address[HASHFIB_DESTINATION]),
			TUPLE(netmask(rule->length[HASHFIB_SOURCE]),
			      netmask(rule->length[HASHFIB_DESTINATION])));
}

static inline bool rule_is_hashed(const struct hashfib_rule *rule)
{
	return netmask(rule->length[HASHFIB_SOURCE]) >= S8 ||
	       netmask(rule->length[HASHFIB_DESTINATION]) >= S8;
}

static inline bool rule_matches(const struct hashfib_rule *rule,
				const struct hashfib_header *header)
{
	for (enum hashfib_end end = 0; end < HASHFIB_ENDS; end++)
		if ((header->address[end] & netmask(rule->length[end])) !=
			    rule->address[end] ||
		    header->port[end] < rule->first_port[end] ||
		    header->port[end] > rule->last_port[end])
			return false;
	return !((header->protocol ^ rule->protocol) & rule->protocol_mask);
}

/* Tells whether some header matches both rules. */
static inline bool rules_overlap(const struct hashfib_rule *a,
				 const struct hashfib_rule *b)
{
	for (enum hashfib_end end = HASHFIB_ENDS; end-- > 0;)
		if (((a->address[end] ^ b->address[end]) &
		     netmask(MIN(a->length[end], b->length[end]))) ||
		    a->last_port[end] < b->first_port[end] ||
		    b->last_port[end] < a->first_port[end])
			return false;
	return !((a->protocol ^ b->protocol) & a->protocol_mask &
		 b->protocol_mask);
}

#endif
