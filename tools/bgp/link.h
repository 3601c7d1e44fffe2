/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The link that a session leaves by, as a source of next hops. */
#ifndef HASHFIB_BGP_LINK_H
#define HASHFIB_BGP_LINK_H

#include "tools/common/prefix.h"

/*
 * This host's address in `family` on the interface that has `local`, with the
 * length of its subnet.  Returns false if there is none but link-local ones.
 */
bool link_address(const struct ip_prefix *local, enum hashfib_family family,
		  struct ip_prefix *own);

/*
 * Fills `hosts` with addresses of the subnet of `own`, never with `router`.
 * Returns how many there are, which is below `count` if the subnet is small.
 */
size_t link_hosts(const struct ip_prefix *own, const struct ip_prefix *router,
		  struct ip_prefix *hosts, size_t count);

#endif
