/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <inttypes.h>

#include "tools/bgp/link.h"
#include "tools/bgp/packer.h"
#include "tools/bgp/refusal.h"
#include "tools/bgp/speaker.h"
#include "tools/common/random.h"
#include "tools/common/trie.h"

struct side {
	/* Each prefix's fate, plus FATES times the number of its next hop. */
	struct trie *routes;
	struct prefix *nexthops; /* our own, or those to spread over */
	size_t nexthop_count;
	bool prepared;
	bool warned_of_no_way;
};

struct speaker {
	struct session_terms terms;
	struct speaker_opts opts;
	struct packer *packer;
	struct random random;
	struct side sides[FAMILIES];
	struct speaker_counts counts;
	bool warned_of_stand_in;
};

struct speaker *speaker_new(const struct session_terms *terms,
			    const struct speaker_opts *opts)
{
	struct speaker *speaker = xalloc(sizeof(*speaker));

	speaker->terms = *terms;
	speaker->opts = *opts;
	speaker->random.state = opts->seed;
	speaker->packer = packer_new();
	for (enum family family = 0; family < FAMILIES; family++)
		speaker->sides[family].routes = trie_new(family);
	return speaker;
}

static bool can_carry(const struct speaker *speaker, enum family family,
		      enum family of_nexthop)
{
	return family == of_nexthop ||
	       (family == FAMILY_IPV4 && speaker->terms.agreed.ipv6_nexthop);
}

/* Left until a route needs it: a family without routes is no reason to fail. */
static void prepare_nexthops(struct speaker *speaker, enum family family)
{
	const struct session_terms *terms = &speaker->terms;
	struct side *side = &speaker->sides[family];
	uint64_t spread = speaker->opts.spread;
	struct prefix own;

	side->prepared = true;
	if (!link_address(&terms->local, family, &own) &&
	    !(can_carry(speaker, family, terms->local.family) &&
	      link_address(&terms->local, terms->local.family, &own)))
		return;
	side->nexthops = xresize(NULL, spread ? spread : 1, sizeof(own));
	if (spread) {
		side->nexthop_count = link_hosts(&own, &terms->router,
						 side->nexthops, spread);
		if (side->nexthop_count < spread)
			die("--next-hops %" PRIu64
			    ": the subnet of %s has room for %zu",
			    spread, prefix_format(&own).text,
			    side->nexthop_count);
	} else {
		own.length = family_bits(own.family);
		side->nexthops[side->nexthop_count++] = own;
	}
	if (bgpd_refuses_nexthop(side->nexthops))
		warning("bgpd does not take %s as a next hop; connect over a link such as a veth pair",
			address_format(side->nexthops).text);
}

/* Never the next hop that the prefix has, if there is another. */
static uint32_t draw_nexthop(struct speaker *speaker, size_t count,
			     uint32_t route)
{
	if (route == TRIE_NONE || count == 1)
		return random_below(&speaker->random, count);
	return (route / FATES + 1 + random_below(&speaker->random, count - 1)) %
	       count;
}

static bool keep_nexthop(struct speaker *speaker, const struct prefix *prefix,
			 struct span word, struct prefix *nexthop)
{
	if (address_parse(word, nexthop) &&
	    can_carry(speaker, prefix->family, nexthop->family))
		return true;
	if (!speaker->warned_of_stand_in)
		warning("%s: the session cannot carry the next hop '%s'; such routes get our own address",
			prefix_format(prefix).text, span_excerpt(word).text);
	speaker->warned_of_stand_in = true;
	return false;
}

static enum fate no_way(struct speaker *speaker, enum family family,
			const char *cause)
{
	if (!speaker->sides[family].warned_of_no_way)
		warning("leaving out %s routes: %s", family_name(family),
			cause);
	speaker->sides[family].warned_of_no_way = true;
	return FATE_NO_WAY;
}

/* Returns the prefix's new entry in `routes`, where `route` is its old one. */
static uint32_t decide(struct speaker *speaker, const struct prefix *prefix,
		       struct span word, uint32_t route, struct prefix *nexthop)
{
	enum family family = prefix->family;
	struct side *side = &speaker->sides[family];
	uint32_t number;

	if (bgpd_refuses_prefix(prefix))
		return FATE_REFUSED_PREFIX;
	if (!speaker->terms.agreed.families[family])
		return no_way(
			speaker, family,
			"the router has not activated that family for this neighbour");
	if (speaker->opts.keep_nexthop &&
	    keep_nexthop(speaker, prefix, word, nexthop)) {
		if (bgpd_refuses_nexthop(nexthop) ||
		    prefix_equal(nexthop, &speaker->terms.router))
			return FATE_REFUSED_NEXTHOP;
		return FATE_SENT;
	}
	if (!side->prepared)
		prepare_nexthops(speaker, family);
	if (!side->nexthop_count)
		return no_way(
			speaker, family,
			"the session's interface has no global address of that family to be their next hop");
	number = draw_nexthop(speaker, side->nexthop_count, route);
	*nexthop = side->nexthops[number];
	return number * FATES + FATE_SENT;
}

static bool was_sent(uint32_t route)
{
	return route != TRIE_NONE && route % FATES == FATE_SENT;
}

void speaker_change(struct speaker *speaker, const struct prefix *prefix,
		    const struct span *nexthop)
{
	struct trie *routes = speaker->sides[prefix->family].routes;
	struct speaker_counts *counts = &speaker->counts;
	uint32_t old = trie_get(routes, prefix);
	uint32_t route = TRIE_NONE;
	struct prefix address;

	if (nexthop) {
		route = decide(speaker, prefix, *nexthop, old, &address);
		counts->prefixes[route % FATES][prefix->family]++;
	}
	if (old != TRIE_NONE)
		counts->prefixes[old % FATES][prefix->family]--;
	trie_set(routes, prefix, route);
	if (was_sent(route)) {
		counts->announcements++;
		packer_add(speaker->packer, prefix, &address);
	} else if (was_sent(old)) {
		counts->withdrawals++;
		packer_add(speaker->packer, prefix, NULL);
	}
}

void speaker_flush(struct speaker *speaker)
{
	packer_flush(speaker->packer);
}

void speaker_end_of_rib(struct speaker *speaker)
{
	for (enum family family = 0; family < FAMILIES; family++)
		if (speaker->terms.agreed.families[family])
			packer_end_of_rib(speaker->packer, family);
}

struct speaker_counts speaker_drain(struct speaker *speaker)
{
	speaker->counts.updates = packer_drain(speaker->packer);
	return speaker->counts;
}
