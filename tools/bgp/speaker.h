/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Gives routes their next hops, and sends those that the router will accept. */
#ifndef HASHFIB_BGP_SPEAKER_H
#define HASHFIB_BGP_SPEAKER_H

#include "tools/bgp/session.h"

/* The largest value of `spread`. */
#define SPEAKER_MAX_NEXTHOPS 65000

struct speaker_opts {
	bool keep_nexthop;
	/* If this is not 0, the routes are spread over so many next hops. */
	uint64_t spread;
	uint64_t seed;
};

/* What became of a prefix's latest announcement. */
enum outcome {
	OUTCOME_SENT,
	OUTCOME_REFUSED_PREFIX,
	OUTCOME_REFUSED_NEXTHOP,
	/* The session lacks the family, or a next hop for it. */
	OUTCOME_CANNOT_CARRY,
	OUTCOMES,
};

struct speaker_counts {
	uint64_t announcements;
	uint64_t withdrawals;
	uint64_t updates;
	/* The prefixes that have not been withdrawn since, by their outcome. */
	uint64_t prefixes[OUTCOMES][FAMILIES];
};

/* Like the session, the one speaker lasts as long as the process. */
void speaker_start(const struct session_info *info,
		   const struct speaker_opts *opts);

/* Announces a route, or withdraws it if `nexthop` is NULL. */
void speaker_change(const struct ip_prefix *prefix, const struct span *nexthop);

void speaker_end_of_rib(void);

/* Waits until the router has received everything. */
struct speaker_counts speaker_drain(void);

#endif
