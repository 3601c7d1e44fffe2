/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The one iBGP session of the process.  A thread of its own keeps it alive,
 * whatever the caller is waiting for.
 *
 * When the session ends, so does the process: with EXIT_DONE after SIGINT or
 * SIGTERM, and otherwise with a message and EXIT_CHECK_FAILED.  On those
 * signals and on exit(), a Cease is sent first.
 */
#ifndef HASHFIB_BGP_SESSION_H
#define HASHFIB_BGP_SESSION_H

#include "tools/bgp/connect.h"
#include "tools/bgp/message.h"

struct session_opts {
	struct endpoint router;
	/* If the size of this is 0, the kernel chooses the source address. */
	struct endpoint source;
	/* With 0, the router's own AS is used. */
	uint32_t as;
	/* With 0, the last four bytes of the source address are used. */
	uint32_t identifier;
	unsigned int hold_time;
};

/* The two ends of an established session, and what they have agreed on. */
struct session_info {
	struct ip_prefix local;
	struct ip_prefix router;
	struct bgp_open agreed;
};

/*
 * Returns once the session is established.  It blocks signals, so call it
 * before starting any other thread.
 */
struct session_info session_open(const struct session_opts *opts);

/*
 * Queues a message, and blocks while the router is not keeping up.  The last
 * messages may stay queued until session_flush().  Calls of this function and
 * the two below must not overlap.
 */
void session_send(const struct bgp_message *message);
void session_flush(void);

/* Flushes, and waits until the router's TCP has acknowledged everything. */
void session_drain(void);

#endif
