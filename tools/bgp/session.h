/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The process's one iBGP session.  A thread of its own keeps it alive, whatever
 * the caller is waiting for, and its end is the end of the process: with
 * EXIT_DONE after SIGINT or SIGTERM, else with a message and EXIT_CHECK_FAILED.
 * Those signals and exit() send a Cease first.
 */
#ifndef HASHFIB_BGP_SESSION_H
#define HASHFIB_BGP_SESSION_H

#include "tools/bgp/connect.h"
#include "tools/bgp/message.h"

struct session_opts {
	struct endpoint router;
	struct endpoint source; /* of size 0 to leave it to the kernel */
	uint32_t as;		/* 0 for the router's */
	uint32_t identifier;	/* 0 for the end of the source address */
	unsigned int hold_time;
};

struct session_info {
	struct ip_prefix local;
	struct ip_prefix router;
	struct bgp_open agreed;
};

/* Returns once the session is established.  Call it before any other thread. */
struct session_info session_open(const struct session_opts *opts);

/*
 * Queues a message, and waits while the router is behind.  The last ones may
 * stay until session_flush().  These three must not overlap one another.
 */
void session_send(const struct bgp_message *message);
void session_flush(void);

/* Flushes, and waits until the router's TCP has acknowledged everything. */
void session_drain(void);

#endif
