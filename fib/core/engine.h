/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The seam between a table and an engine, which answers longest-prefix match.
 * To add an engine, fill in a struct engine and list it in engines.c.
 */
#ifndef HASHFIB_CORE_ENGINE_H
#define HASHFIB_CORE_ENGINE_H

#include "fib/base/random.h"
#include "fib/core/kernel.h"
#include "fib/core/options.h"
#include "fib/core/store.h"
#include "fib/core/work.h"

/* Why a table is set up again. */
struct resetup {
	enum figure cause; /* FIGURE_FORCED, FIGURE_GROWTH or FIGURE_MANUAL */
	const char *reason;
	bool enlarge; /* more routes are likely to come */
};

/* What a table lends its engine. */
struct engine_env {
	const struct engine *engine;
	uint32_t params[MAX_PARAMS];
	struct memory memory;
	struct store store;
	uint64_t random;
	uint64_t counters[FIGURE_COUNT];
	/* A table of this many cells is too large to set up in one go. */
	size_t stepwise_cells;
};

/* An engine's state begins with this. */
struct engine_state {
	struct engine_env *env;
	/* The table frees it, once it has been published. */
	struct region *region;
	/*
	 * For engines with `steps`.  `has_reserve`: it can take updates for as
	 * long as a re-setup in steps takes.  `due`: the reason why one
	 * should begin.  `pressed`: it should hurry.
	 */
	bool has_reserve;
	bool pressed;
	const struct resetup *due;
	/* `update` adds the work (work.h) that it does beyond a route's own. */
	int64_t extra_work;
};

/*
 * A setup in steps, between which the store changes.  The state that results
 * may be wrong about the routes that changed, until `update` has had each of
 * them again.
 */
struct engine_steps {
	int (*begin)(struct engine_env *env, const struct engine_state *old,
		     const struct resetup *why, void **build);
	/*
	 * Uses up some of `work` (work.h).  Returns -EAGAIN while there is more
	 * to do, and -ESTALE if the store has outgrown the plan.
	 */
	int (*advance)(void *build, int64_t *work, struct engine_state **state);
	void (*end)(void *build);
	/*
	 * May be NULL.  Takes in a route for which `update` asked for a
	 * re-setup, if it can.
	 */
	bool (*stash)(struct engine_state *state, const struct route *route);
};

/* What another process must know of a region that it did not build. */
struct engine_sharing {
	uint32_t version;
	/* The first bytes of a region, which are all that these two read. */
	size_t descriptor_size;
	/* Of the part that updates leave alone. */
	uint64_t (*checksum)(const struct region_header *region);
	/* How many bytes a lookup may read into, whatever the rest holds. */
	size_t (*reach)(const struct region_header *region,
			const struct family *family);
};

struct engine_ops {
	/* Builds a state from the store, beside `old`, which may be NULL. */
	int (*setup)(struct engine_env *env, const struct engine_state *old,
		     const struct resetup *why, struct engine_state **state);
	void (*destroy)(struct engine_state *state);
	/*
	 * Follows one change that the store has already taken, and returns the
	 * step that settled it.  For FIGURE_BY_RESETUP it has changed no
	 * answer, and has set `why`.
	 */
	enum figure (*update)(struct engine_state *state,
			      const struct route *route,
			      const struct resetup **why);
	/* May be NULL.  Fetches what `update` will read, while the store works.
	 */
	void (*expect)(const struct engine_state *state,
		       const struct route *route);
	/* NULL: an update waits for the whole of a re-setup. */
	const struct engine_steps *steps;
	lookup_fn *(*kernel)(const struct family *family, enum kernel kernel);
	/* May be NULL.  A shorter way for one address in this region. */
	single_fn *(*single)(const struct region_header *region,
			     const struct family *family, enum kernel kernel);
	void (*stats)(const struct engine_state *state,
		      struct hashfib_report *report);
	void (*explain)(const struct engine_state *state,
			struct address address, struct hashfib_report *report);
	/*
	 * The figures for `fetches`, then for each of `own` that is in use.
	 * Without any, the fetches are reported as those of buckets.
	 */
	const struct tally *tallies;
	size_t tally_count;
	/* NULL: its tables cannot be published. */
	const struct engine_sharing *sharing;
};

struct engine {
	struct hashfib_engine_info info;
	const struct hashfib_param_info *params;
	size_t param_count;
	const struct engine_ops *ops;
	/* For the engines that are a placement scheme. */
	const struct scheme *scheme;
	/*
	 * A bit for each parameter that `ops` has no use for.  A geometry that
	 * sets one of them gets the `variant`, which has the same name.
	 */
	uint32_t variant_params;
	const struct engine *variant;
};

/* By name, NULL being the default; NULL if there is none. */
const struct engine *engine_find(const char *name);

#endif
