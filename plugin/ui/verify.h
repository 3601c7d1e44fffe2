/* SPDX-License-Identifier: GPL-2.0-or-later */
/* `show hashfib verify`: compares mirrors with zebra's FIB, changing neither.
 */
#ifndef HASHFIB_PLUGIN_UI_VERIFY_H
#define HASHFIB_PLUGIN_UI_VERIFY_H

#include "plugin/mirror/selection.h"
#include "plugin/mirror/table.h"

#define VERIFY_LISTED 100

struct difference {
	struct route_key key;
	enum mirror_verdict verdict;
};

struct verify_result {
	uint64_t checked;
	uint64_t mismatches;
	/* Routes that never held still for long enough to be judged. */
	uint64_t in_flight;
	/* The first of the mismatches. */
	size_t listed;
	struct difference differences[VERIFY_LISTED];
};

/* Both sides of a difference, as they are now; valid until the next call. */
struct sides {
	const struct hops *zebra;
	const struct hops *mirror;
};

struct sides verify_sides(const struct difference *difference);

/* NULL without memory. */
struct verify *verify_new(const struct table_selection *selection);
void verify_free(struct verify *verify);

/* As a job's step. */
long verify_step(struct verify *verify);

const struct verify_result *verify_result(const struct verify *verify);

#endif
