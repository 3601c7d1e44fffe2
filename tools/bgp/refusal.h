/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What FRR's bgpd will not take from a peer, unless configured to. */
#ifndef HASHFIB_BGP_REFUSAL_H
#define HASHFIB_BGP_REFUSAL_H

#include "tools/common/prefix.h"

bool bgpd_refuses_prefix(const struct ip_prefix *prefix);

/* It also refuses its own addresses, which the caller must know. */
bool bgpd_refuses_nexthop(const struct ip_prefix *nexthop);

#endif
