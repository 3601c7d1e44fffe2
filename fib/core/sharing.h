/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a publisher (fib/shm/writer) may do to a table, beyond hashfib.h. */
#ifndef HASHFIB_CORE_SHARING_H
#define HASHFIB_CORE_SHARING_H

#include "fib/core/reader.h"

/* Returns the engine that the table was made with. */
const struct engine *table_engine(const struct hashfib *fib);

/*
 * Has `backing` provide the table's regions from its next re-setup on.  Returns
 * 0, or -EINVAL if the table has routes, another family or a backing already.
 */
int table_set_backing(struct hashfib *fib, enum hashfib_family family,
		      struct region_backing *backing);

/* Adds the lookups of readers in other processes to the table's statistics. */
void table_add_lookups(struct hashfib *fib, const struct lookup_counts *counts);

#endif
