/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The TCP connection under a session.  No name is ever looked up. */
#ifndef HASHFIB_BGP_CONNECT_H
#define HASHFIB_BGP_CONNECT_H

#include <sys/socket.h>

#include "tools/common/prefix.h"

struct endpoint {
	struct sockaddr_storage address;
	socklen_t size;
};

/* Takes a numeric address; a link-local one ends in %INTERFACE. */
bool endpoint_parse(const char *text, uint16_t port, struct endpoint *endpoint);

/* The address of an AF_INET or AF_INET6 socket, as a host prefix. */
struct ip_prefix socket_address(const struct sockaddr *address);

/*
 * Starts to connect, from `source` unless its size is 0.  Returns a socket that
 * does not block, or a negative errno value.  Dies if `source` is unusable.
 */
int connect_start(const struct endpoint *to, const struct endpoint *source);

/* Once the socket is writable: 0 and its own address, or an errno value. */
int connect_finish(int fd, struct ip_prefix *local);

#endif
