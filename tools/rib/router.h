/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A model of a router, for the subcommands that look up in files of routes.  It
 * has an IPv4 and an IPv6 table, and is the one place where events change them.
 */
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
	/* The tables are being read, and the first setup is still to come. */
	bool loading;
	/* The number of events that were read before the first setup. */
	uint64_t routes;
	/* The numbers of events of each kind that were read after it. */
	uint64_t read[EVENT_KINDS];
	uint64_t setup_ns;
	struct verify_counts verified;
	struct paths *paths;
	/*
	 * If this is set, it gets each change of best path after the first
	 * setup, and has to call router_change() with it.  A caller can thus
	 * measure each update.
	 */
	change_fn *around_change;
	void *around_arg;
};

/* All of these functions die on bad input, and if a table refuses a change. */
struct router *router_new(const struct hashfib_opts *opts, bool verify);
void router_free(struct router *router);

/* Loads the tables, if there are any, sets up, and clears the statistics. */
void router_set_up(struct router *router, const struct words *paths);

/* Reads files of updates, and applies them. */
void router_play(struct router *router, const struct words *paths);

/*
 * Applies a change of best path to the tables, and verifies it.  When called
 * from `around_change`, it returns the nanoseconds that the change took,
 * without the verification.
 */
uint64_t router_change(struct router *router, const struct change *change);

/* Checks every prefix of both tables, if verification is on. */
void router_verify(struct router *router);

#endif
