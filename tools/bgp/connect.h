/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The TCP connection of a BGP session.  Host names are never looked up. */
#ifndef HASHFIB_BGP_CONNECT_H
#define HASHFIB_BGP_CONNECT_H

#include <sys/socket.h>

#include "tools/common/prefix.h"

struct endpoint {
	struct sockaddr_storage address;
	socklen_t size;
};

/*
 * Parses a numeric address, which ends in %INTERFACE if it is link-local.
 * Returns false if the text is not one.
 */
bool endpoint_parse(const char *text, uint16_t port, struct endpoint *endpoint);

/* Converts an AF_INET or AF_INET6 socket address to a host prefix. */
struct ip_prefix socket_address(const struct sockaddr *address);

/*
 * Starts to connect, from `source` unless its size is 0.  Returns a socket that
 * does not block, or a negative errno value.  Dies if `source` is unusable.
 */
int connect_start(const struct endpoint *to, const struct endpoint *source);

/*
 * Call this once the socket is writable.  It stores the socket's own address in
 * `local`, and returns 0 or an errno value.
 */
int connect_finish(int fd, struct ip_prefix *local);

/* link.c finds addresses on the session's link that can serve as next hops. */

/*
 * Finds this host's address in `family` on the interface that has the address
 * `local`, and stores it in `own` with the length of its subnet.  Returns false
 * if there is none, or only link-local ones.
 */
bool link_address(const struct ip_prefix *local, enum hashfib_family family,
		  struct ip_prefix *own);

/*
 * Fills `hosts` with addresses from the subnet of `own`, leaving out `router`.
 * Returns their number, which is less than `count` if the subnet is too small.
 */
size_t link_hosts(const struct ip_prefix *own, const struct ip_prefix *router,
		  struct ip_prefix *hosts, size_t count);

#endif
