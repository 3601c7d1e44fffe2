/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finds addresses on the session's link that can serve as next hops. */
#ifndef HASHFIB_BGP_LINK_H
#define HASHFIB_BGP_LINK_H

#include "tools/common/prefix.h"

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
