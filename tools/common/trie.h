/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A binary trie with a node for every bit: slow, plainly right, and sharing
 * nothing with the library, so that it can judge the engines.
 */
#ifndef HASHFIB_TOOLS_COMMON_TRIE_H
#define HASHFIB_TOOLS_COMMON_TRIE_H

#include "tools/common/prefix.h"

#define TRIE_NONE UINT32_MAX

struct trie;

struct trie *trie_new(enum family family);
void trie_free(struct trie *trie);

/* Gives a prefix a value, or removes it with TRIE_NONE; returns the old one. */
uint32_t trie_set(struct trie *trie, const struct prefix *prefix,
		  uint32_t value);

/*
 * The value of the longest prefix that covers or equals `prefix`, or TRIE_NONE.
 * Its length goes to `length`.
 */
uint32_t trie_match(const struct trie *trie, const struct prefix *prefix,
		    unsigned int *length);

/* The value of exactly this prefix, or TRIE_NONE. */
uint32_t trie_get(const struct trie *trie, const struct prefix *prefix);

size_t trie_count(const struct trie *trie);

typedef void trie_visit_fn(void *arg, const struct prefix *prefix,
			   uint32_t value);

/* Visits the prefixes by address, then by length. */
void trie_walk(const struct trie *trie, trie_visit_fn *visit, void *arg);

#endif
