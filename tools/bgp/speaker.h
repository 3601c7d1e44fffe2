/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Gives routes their next hops, and sends the ones that the router can take. */
#ifndef HASHFIB_BGP_SPEAKER_H
#define HASHFIB_BGP_SPEAKER_H

#include "tools/bgp/session.h"
#include "tools/common/span.h"

/* The most for `spread`. */
#define SPEAKER_MAX_NEXTHOPS 65000

struct speaker_opts {
	bool keep_nexthop;
	uint64_t spread; /* over this many next hops, if not 0 */
	uint64_t seed;
};

/* What became of a prefix's latest announcement. */
enum outcome {
	OUTCOME_SENT,
	OUTCOME_REFUSED_PREFIX,
	OUTCOME_REFUSED_NEXTHOP,
	OUTCOME_CANNOT_CARRY, /* the session lacks the family, or a next hop for
				 it */
	OUTCOMES,
};

struct speaker_counts {
	uint64_t announcements;
	uint64_t withdrawals;
	uint64_t updates;
	uint64_t prefixes[OUTCOMES][FAMILIES]; /* those not withdrawn since */
};

struct speaker;

/* It lasts as long as the process, as the session does. */
struct speaker *speaker_new(const struct session_info *info,
			    const struct speaker_opts *opts);

/* Announces a route, or withdraws it if `nexthop` is NULL. */
void speaker_change(struct speaker *speaker, const struct ip_prefix *prefix,
		    const struct span *nexthop);

void speaker_flush(struct speaker *speaker);
void speaker_end_of_rib(struct speaker *speaker);

/* Waits until the router has received everything. */
struct speaker_counts speaker_drain(struct speaker *speaker);

#endif
