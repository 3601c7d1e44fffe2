/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Opens the TCP connection to the router. */
#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "tools/bgp/connect.h"
#include "tools/common/message.h"

/* The limit on unsent bytes in the socket, so that a Cease is not held up. */
#define UNSENT_BYTES 65536

bool endpoint_parse(const char *text, uint16_t port, struct endpoint *endpoint)
{
	const struct addrinfo hints = {
		.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV,
		.ai_socktype = SOCK_STREAM,
	};
	struct span rest = span_of(text);
	char service[sizeof("65535")];
	struct addrinfo *found;
	struct ip_prefix address;

	snprintf(service, sizeof(service), "%u", port);
	/* getaddrinfo() alone would take "10.1" for 10.0.0.1. */
	if (!address_parse(span_cut(&rest, '%'), &address) ||
	    getaddrinfo(text, service, &hints, &found))
		return false;
	memcpy(&endpoint->address, found->ai_addr, found->ai_addrlen);
	endpoint->size = found->ai_addrlen;
	freeaddrinfo(found);
	return true;
}

struct ip_prefix socket_address(const struct sockaddr *address)
{
	const struct sockaddr_in *ipv4 = (const void *)address;
	const struct sockaddr_in6 *ipv6 = (const void *)address;
	struct ip_prefix host = { .family = HASHFIB_IPV4 };

	if (address->sa_family == AF_INET) {
		memcpy(host.address, &ipv4->sin_addr, IPV4_BYTES);
	} else {
		host.family = HASHFIB_IPV6;
		memcpy(host.address, &ipv6->sin6_addr, IPV6_BYTES);
	}
	host.length = family_bits(host.family);
	return host;
}

int connect_start(const struct endpoint *to, const struct endpoint *source)
{
	const struct sockaddr *from = (const void *)&source->address;
	int fd = socket(to->address.ss_family,
			SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	int error;

	if (fd < 0)
		return -errno;
	/* These two options only tune the timing, so a failure is ignored. */
	setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){ 1 }, sizeof(int));
	setsockopt(fd, IPPROTO_TCP, TCP_NOTSENT_LOWAT, &(int){ UNSENT_BYTES },
		   sizeof(int));
	if (source->size && bind(fd, from, source->size)) {
		const char *cause = strerror(errno);
		struct ip_prefix address = socket_address(from);

		die("cannot connect from %s: %s", address_format(&address).text,
		    cause);
	}
	if (!connect(fd, (const void *)&to->address, to->size) ||
	    errno == EINPROGRESS)
		return fd;
	error = errno;
	close(fd);
	return -error;
}

int connect_finish(int fd, struct ip_prefix *local)
{
	struct endpoint own = { .size = sizeof(own.address) };
	socklen_t size = sizeof(int);
	int error;

	if (getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &size) ||
	    getsockname(fd, (struct sockaddr *)&own.address, &own.size))
		return errno;
	*local = socket_address((const void *)&own.address);
	return error;
}
