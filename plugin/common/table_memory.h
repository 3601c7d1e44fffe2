/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Counts the memory of all tables together, for max-memory and `show memory`.
 * FRR's allocator aborts when memory runs out, so tables never use it.
 *
 * All but table_memory_used() are called with the mirrors' lock held.
 */
#ifndef HASHFIB_PLUGIN_COMMON_TABLE_MEMORY_H
#define HASHFIB_PLUGIN_COMMON_TABLE_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

/* For hashfib_opts.account. */
bool table_memory_account(void *arg, ptrdiff_t bytes);

/* Zeroed memory; NULL past the cap, or if there is none. */
void *table_memory_alloc(size_t bytes);
void table_memory_free(void *memory, size_t bytes);

/*
 * While waived, the cap refuses nothing.  For what a command needs during its
 * call: a router at its cap must still be able to say so.
 */
void table_memory_waive_cap(bool waived);

size_t table_memory_used(void);

#endif
