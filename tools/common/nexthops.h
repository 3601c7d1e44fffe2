/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Next-hop words and the values that stand for them in a table.  A new word
 * takes the lowest free value, which keeps the table's leaves narrow.
 */
#ifndef HASHFIB_TOOLS_COMMON_NEXTHOPS_H
#define HASHFIB_TOOLS_COMMON_NEXTHOPS_H

#include "tools/common/util.h"

struct nexthops;

struct nexthops *nexthops_new(void);
void nexthops_free(struct nexthops *nexthops);

/* Takes and drops a reference; a word is freed with its last one. */
uint32_t nexthops_hold(struct nexthops *nexthops, struct span word);
void nexthops_release(struct nexthops *nexthops, uint32_t value);

/* The value of a word, or one that is not in use if it is not held. */
uint32_t nexthops_find(const struct nexthops *nexthops, struct span word);

/* NULL for a value that is not in use. */
const char *nexthops_word(const struct nexthops *nexthops, uint32_t value);

size_t nexthops_count(const struct nexthops *nexthops);

#endif
