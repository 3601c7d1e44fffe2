/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Tells which routes FRR's bgpd refuses from a peer, unless configured
 * otherwise.
 */
#ifndef HASHFIB_BGP_REFUSAL_H
#define HASHFIB_BGP_REFUSAL_H

#include "tools/common/prefix.h"

bool bgpd_refuses_prefix(const struct ip_prefix *prefix);

/* bgpd also refuses its own addresses, which the caller has to check. */
bool bgpd_refuses_nexthop(const struct ip_prefix *nexthop);

#endif
