/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a publisher may do to a table. */
#ifndef HASHFIB_CORE_SHARING_H
#define HASHFIB_CORE_SHARING_H

#include "fib/core/reader.h"

const struct engine *table_engine(const struct hashfib *fib);

int table_set_backing(struct hashfib *fib, enum hashfib_family family,
		      struct region_backing *backing);

void table_add_lookups(struct hashfib *fib, const struct lookup_counts *counts);

#endif
