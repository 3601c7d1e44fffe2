/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The link that a session leaves by, as a source of next hops. */
#ifndef HASHFIB_BGP_LINK_H
#define HASHFIB_BGP_LINK_H

#include "tools/common/prefix.h"

/*
 * This host's address in `family` on the interface that has `local`, with the
 * length of its subnet.  Returns false if there is none but link-local ones.
 */
bool link_address(const struct prefix *local, enum family family,
		  struct prefix *own);

/*
 * Fills `hosts` with addresses of the subnet of `own`, never with `router`.
 * Returns how many there are, which is below `count` if the subnet is small.
 */
size_t link_hosts(const struct prefix *own, const struct prefix *router,
		  struct prefix *hosts, size_t count);

#endif
