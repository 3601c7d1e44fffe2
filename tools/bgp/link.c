/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finds addresses on the session's link that can serve as next hops. */
#include <arpa/inet.h>
#include <errno.h>
#include <ifaddrs.h>
#include <string.h>

#include "tools/bgp/connect.h"
#include "tools/common/message.h"

#define HOST_BITS 32
/*
 * A session over IPv4 does not tell the router's IPv6 address.  To avoid it,
 * IPv6 next hops start this far from our own address, beyond the low numbers
 * that people choose.
 */
#define IPV6_DISTANCE 0x10000

/* Returns false if the entry is not an IP address. */
static bool entry_address(const struct ifaddrs *entry,
			  struct ip_prefix *address)
{
	if (!entry->ifa_addr || (entry->ifa_addr->sa_family != AF_INET &&
				 entry->ifa_addr->sa_family != AF_INET6))
		return false;
	*address = socket_address(entry->ifa_addr);
	return true;
}

static unsigned int subnet_length(const struct ifaddrs *entry)
{
	struct ip_prefix mask = socket_address(entry->ifa_netmask);
	unsigned int length = 0;

	for (size_t i = 0; i < sizeof(mask.address); i++)
		length += __builtin_popcount(mask.address[i]);
	return length;
}

static const struct ifaddrs *find_entry(const struct ifaddrs *entry,
					const struct ip_prefix *wanted)
{
	struct ip_prefix address;

	for (; entry; entry = entry->ifa_next)
		if (entry_address(entry, &address) &&
		    ip_prefix_equal(&address, wanted))
			break;
	return entry;
}

static const struct ifaddrs *find_sibling(const struct ifaddrs *entry,
					  const char *name,
					  enum hashfib_family family)
{
	struct ip_prefix address;

	for (; entry; entry = entry->ifa_next) {
		const struct sockaddr_in6 *ipv6 = (void *)entry->ifa_addr;

		if (entry_address(entry, &address) &&
		    address.family == family &&
		    strcmp(entry->ifa_name, name) == 0 &&
		    (family == HASHFIB_IPV4 ||
		     !IN6_IS_ADDR_LINKLOCAL(&ipv6->sin6_addr)))
			break;
	}
	return entry;
}

bool link_address(const struct ip_prefix *local, enum hashfib_family family,
		  struct ip_prefix *own)
{
	const struct ifaddrs *entry;
	struct ifaddrs *list;
	bool found = local->family == family;

	if (getifaddrs(&list))
		die("cannot list the interfaces: %s", strerror(errno));
	*own = *local;
	entry = find_entry(list, local);
	if (entry && !found)
		entry = find_sibling(list, entry->ifa_name, family);
	if (entry && entry_address(entry, own)) {
		own->length = subnet_length(entry);
		found = true;
	}
	freeifaddrs(list);
	return found;
}

size_t link_hosts(const struct ip_prefix *own, const struct ip_prefix *router,
		  struct ip_prefix *hosts, size_t count)
{
	unsigned int bits = family_bits(own->family) - own->length;
	uint32_t mask = bits < HOST_BITS ? (1U << bits) - 1 : UINT32_MAX;
	struct ip_prefix host = *own;
	uint32_t first;
	uint8_t *end = host.address + family_bytes(own->family) - sizeof(first);
	uint32_t subnet;
	size_t found = 0;

	host.length = family_bits(own->family);
	memcpy(&first, end, sizeof(first));
	first = ntohl(first);
	subnet = first & ~mask;
	if (own->family == HASHFIB_IPV6)
		first += IPV6_DISTANCE;
	for (uint64_t step = 0; step <= mask && found < count; step++) {
		uint32_t number = (first + step) & mask;
		uint32_t word = htonl(subnet | number);

		memcpy(end, &word, sizeof(word));
		/*
		 * Skip the network and broadcast addresses, which a subnet of
		 * two does not have.
		 */
		if ((mask <= 1 || (number && number != mask)) &&
		    !ip_prefix_equal(&host, router))
			hosts[found++] = host;
	}
	return found;
}
