/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The writer's side of a sets file (format.h). */
#ifndef HASHFIB_SHM_WRITER_SETS_H
#define HASHFIB_SHM_WRITER_SETS_H

#include "fib/shm/writer/block.h"

/* A record takes 2^class units. */
#define SET_CLASSES 14

struct sets {
	struct block block;
	uint64_t generation;
	/* Units from here on have never been used. */
	uint32_t top;
	/* A free record's `value` names the next. */
	uint32_t free[SET_CLASSES];
};

/* In private memory at first.  block_free() undoes it. */
int sets_init(struct sets *sets, struct folder *folder);

/* -EINVAL, or the error with which the block failed to grow. */
int sets_define(struct sets *sets, uint32_t value,
		const struct hashfib_next_hop *hops, size_t count);

#endif
