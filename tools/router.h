/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An IPv4 and an IPv6 table, and the one place where events change them. */
#ifndef HASHFIB_TOOLS_ROUTER_H
#define HASHFIB_TOOLS_ROUTER_H

#include "options.h"
#include "trace/trace.h"
#include "verify.h"

struct table {
	struct hashfib *fib;
	struct nexthops *nexthops;
	struct verify *verify; /* NULL unless verifying */
};

struct router {
	struct table tables[FAMILIES];
	bool loading;		    /* before the first setup */
	uint64_t routes;	    /* the events read before it */
	uint64_t read[EVENT_KINDS]; /* and after it */
	uint64_t setup_ns;
	struct verify_counts verified;
	struct prefix first_peer;
	bool has_peer;
	bool warned_of_peers;
};

/* Everything here dies on bad input, and when a table refuses a change. */
struct router *router_new(const struct hashfib_opts *opts, bool verify);
void router_free(struct router *router);

/* Loads the tables, if there are any, sets up, and clears the statistics. */
void router_set_up(struct router *router, const struct words *paths);

void router_play(struct router *router, const struct words *paths);
void router_apply(struct router *router, const struct event *event);

/* Checks both tables whole, if verifying. */
void router_verify(struct router *router);

#endif
