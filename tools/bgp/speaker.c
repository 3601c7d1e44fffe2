/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Chooses the next hop of each route, and counts what becomes of the routes. */
#include <inttypes.h>

#include "fib/base/random.h"
#include "tools/bgp/packer.h"
#include "tools/bgp/refusal.h"
#include "tools/bgp/speaker.h"
#include "tools/common/memory.h"
#include "tools/common/trie.h"

/* The next hops for the routes of one family. */
struct family_state {
	/* Our own address, or the addresses to spread the routes over. */
	struct ip_prefix *nexthops;
	size_t nexthop_count;
	bool prepared;
	bool warned_of_family;
};

static struct {
	struct session_info info;
	struct speaker_opts opts;
	/*
	 * Maps a prefix to its outcome plus OUTCOMES times its next hop's
	 * index.
	 */
	struct trie *routes;
	uint64_t random;
	struct family_state families[FAMILIES];
	struct speaker_counts counts;
	bool warned_of_nexthop;
} speaker;

void speaker_start(const struct session_info *info,
		   const struct speaker_opts *opts)
{
	speaker.info = *info;
	speaker.opts = *opts;
	speaker.random = opts->seed;
	packer_start();
	speaker.routes = trie_new();
}

static bool can_carry(enum hashfib_family family,
		      enum hashfib_family of_nexthop)
{
	return family == of_nexthop ||
	       (family == HASHFIB_IPV4 && speaker.info.agreed.ipv6_nexthop);
}

/*
 * This waits until a route needs a next hop, so that a family without routes
 * cannot cause a failure.
 */
static void prepare_nexthops(enum hashfib_family family)
{
	const struct session_info *info = &speaker.info;
	struct family_state *state = &speaker.families[family_index(family)];
	uint64_t spread = speaker.opts.spread;
	struct ip_prefix own;

	state->prepared = true;
	if (!link_address(&info->local, family, &own) &&
	    !(can_carry(family, info->local.family) &&
	      link_address(&info->local, info->local.family, &own)))
		return;
	state->nexthops = xresize(NULL, spread ? spread : 1, sizeof(own));
	if (spread) {
		state->nexthop_count = link_hosts(&own, &info->router,
						  state->nexthops, spread);
		if (state->nexthop_count < spread)
			die("--next-hops %" PRIu64
			    ": the subnet of %s has room for %zu",
			    spread, prefix_format(&own).text,
			    state->nexthop_count);
	} else {
		own.length = family_bits(own.family);
		state->nexthops[state->nexthop_count++] = own;
	}
	if (bgpd_refuses_nexthop(state->nexthops))
		warning("bgpd does not take %s as a next hop; connect over a link such as a veth pair",
			address_format(state->nexthops).text);
}

/* Draws a next hop that differs from the route's present one, if possible. */
static uint32_t draw_nexthop(size_t count, uint32_t route)
{
	if (route == TRIE_NONE || count == 1)
		return random_below(&speaker.random, count);
	return (route / OUTCOMES + 1 +
		random_below(&speaker.random, count - 1)) %
	       count;
}

static bool keep_nexthop(const struct ip_prefix *prefix, struct span word,
			 struct ip_prefix *nexthop)
{
	if (address_parse(word, nexthop) &&
	    can_carry(prefix->family, nexthop->family))
		return true;
	if (!speaker.warned_of_nexthop)
		warning("%s: the session cannot carry the next hop '%s'; such routes get our own address",
			prefix_format(prefix).text, span_excerpt(word).text);
	speaker.warned_of_nexthop = true;
	return false;
}

static enum outcome cannot_carry(enum hashfib_family family, const char *cause)
{
	if (!speaker.families[family_index(family)].warned_of_family)
		warning("leaving out %s routes: %s", family_name(family),
			cause);
	speaker.families[family_index(family)].warned_of_family = true;
	return OUTCOME_CANNOT_CARRY;
}

/*
 * Decides whether and with which next hop a prefix is sent.  `route` is its old
 * entry in `routes`, and the result is its new one.
 */
static uint32_t decide(const struct ip_prefix *prefix, struct span word,
		       uint32_t route, struct ip_prefix *nexthop)
{
	enum hashfib_family family = prefix->family;
	struct family_state *state = &speaker.families[family_index(family)];
	uint32_t number;

	if (bgpd_refuses_prefix(prefix))
		return OUTCOME_REFUSED_PREFIX;
	if (!speaker.info.agreed.families[family_index(family)])
		return cannot_carry(
			family,
			"the router has not activated that family for this neighbour");
	if (speaker.opts.keep_nexthop && keep_nexthop(prefix, word, nexthop)) {
		if (bgpd_refuses_nexthop(nexthop) ||
		    ip_prefix_equal(nexthop, &speaker.info.router))
			return OUTCOME_REFUSED_NEXTHOP;
		return OUTCOME_SENT;
	}
	if (!state->prepared)
		prepare_nexthops(family);
	if (!state->nexthop_count)
		return cannot_carry(
			family,
			"the session's interface has no global address of that family to be their next hop");
	number = draw_nexthop(state->nexthop_count, route);
	*nexthop = state->nexthops[number];
	return number * OUTCOMES + OUTCOME_SENT;
}

static bool was_sent(uint32_t route)
{
	return route != TRIE_NONE && route % OUTCOMES == OUTCOME_SENT;
}

void speaker_change(const struct ip_prefix *prefix, const struct span *nexthop)
{
	struct speaker_counts *counts = &speaker.counts;
	uint32_t old = trie_get(speaker.routes, prefix);
	uint32_t route = TRIE_NONE;
	struct ip_prefix address;

	if (nexthop) {
		route = decide(prefix, *nexthop, old, &address);
		counts->prefixes[route % OUTCOMES]
				[family_index(prefix->family)]++;
	}
	if (old != TRIE_NONE)
		counts->prefixes[old % OUTCOMES]
				[family_index(prefix->family)]--;
	trie_set(speaker.routes, prefix, route);
	if (was_sent(route)) {
		counts->announcements++;
		packer_add(prefix, &address);
	} else if (was_sent(old)) {
		counts->withdrawals++;
		packer_add(prefix, NULL);
	}
}

void speaker_end_of_rib(void)
{
	for_each_family(family)
		if (speaker.info.agreed.families[family_index(family)])
			packer_end_of_rib(family);
}

struct speaker_counts speaker_drain(void)
{
	speaker.counts.updates = packer_drain();
	return speaker.counts;
}
