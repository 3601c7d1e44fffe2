/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A map from prefixes of both families to numbers, with longest-prefix match.
 * It is the reference by which the command, the benchmark and the unit tests
 * judge the engines, so it must stay simple and share no code with them.
 */
#ifndef HASHFIB_TOOLS_COMMON_TRIE_H
#define HASHFIB_TOOLS_COMMON_TRIE_H

#include "fib/base/prefix.h"

#define TRIE_NONE UINT32_MAX

struct trie;

struct trie *trie_new(void);
void trie_free(struct trie *trie);

/*
 * Gives a prefix a value, or removes the prefix if `value` is TRIE_NONE.
 * Returns the value that it had before, or TRIE_NONE.
 */
uint32_t trie_set(struct trie *trie, const struct ip_prefix *prefix,
		  uint32_t value);

/*
 * Returns the value of the longest prefix that covers or equals `prefix`, and
 * stores its length in `length`.  Returns TRIE_NONE if there is none.
 */
uint32_t trie_match(const struct trie *trie, const struct ip_prefix *prefix,
		    unsigned int *length);

/* Returns the value of exactly this prefix, or TRIE_NONE. */
uint32_t trie_get(const struct trie *trie, const struct ip_prefix *prefix);

size_t trie_count(const struct trie *trie);

typedef void trie_visit_fn(void *arg, const struct ip_prefix *prefix,
			   uint32_t value);

/* Visits the prefixes in order of family, then address, then length. */
void trie_walk(const struct trie *trie, trie_visit_fn *visit, void *arg);

#endif
