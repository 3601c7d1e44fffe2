/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The benchmark of live readers, which contrib/bench/live describes.  A process
 * of its own publishes the table and updates it on demand (live_writer.c).
 */
#ifndef BENCH_LIVE_H
#define BENCH_LIVE_H

#include "bench.h"

enum {
	UPDATES_PER_SECOND = 10000,
};

struct writer;

/* Publishes `table` in a new directory, and returns once it is filled. */
struct writer *writer_start(const struct table *table,
			    const struct hashfib_opts *opts);
const char *writer_directory(const struct writer *writer);
/* When this has turned updates off, the routes are those of `table` again. */
void writer_churn(struct writer *writer, bool on);
uint64_t writer_updates(const struct writer *writer);
/* What fill_table() returned for the published table. */
uint64_t writer_slowest_ns(const struct writer *writer);
void writer_stop(struct writer *writer);

/* Returns the CPU time of the slowest insert. */
uint64_t fill_table(struct hashfib *fib, const struct table *table);

#endif
