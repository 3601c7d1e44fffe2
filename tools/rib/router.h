/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An IPv4 and an IPv6 table, and the one place where events change them. */
#ifndef HASHFIB_TOOLS_RIB_ROUTER_H
#define HASHFIB_TOOLS_RIB_ROUTER_H

#include "tools/rib/paths.h"
#include "tools/rib/verify.h"

struct table {
	struct hashfib *fib;
	struct numbering *nexthops;
	struct verify *verify; /* NULL unless verifying */
};

struct router {
	struct table tables[FAMILIES];
	bool loading;		    /* before the first setup */
	uint64_t routes;	    /* the events read before it */
	uint64_t read[EVENT_KINDS]; /* and after it */
	uint64_t setup_ns;
	struct verify_counts verified;
	struct paths *paths;
	/*
	 * Gets each change of best path after the first setup, and has to call
	 * router_change() with it: the place to sample updates.  May
	 * be NULL.
	 */
	change_fn *around_change;
	void *around_arg;
};

/* Everything here dies on bad input, and when a table refuses a change. */
struct router *router_new(const struct hashfib_opts *opts, bool verify);
void router_free(struct router *router);

/* Loads the tables, if there are any, sets up, and clears the statistics. */
void router_set_up(struct router *router, const struct words *paths);

void router_play(struct router *router, const struct words *paths);

/*
 * Makes a change of best path in the tables, and verifies it.  Returns to
 * `around_change` the nanoseconds that it took, without the verification.
 */
uint64_t router_change(struct router *router, const struct change *change);

/* Checks both tables whole, if verifying. */
void router_verify(struct router *router);

#endif
