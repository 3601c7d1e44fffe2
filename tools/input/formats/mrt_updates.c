/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Parses MRT's BGP4MP records, which hold UPDATE messages and state changes. */
#include "tools/input/formats/mrt.h"

#define STATES_SIZE 4
/* Routers count path ids up from 0, so a real one's first byte is 0. */
#define LIKELY_PATH_ID 0xffffff

enum bgp4mp_subtype {
	STATE_CHANGE,
	MESSAGE,
	MESSAGE_AS4 = 4,
	STATE_CHANGE_AS4,
	MESSAGE_LOCAL,
	MESSAGE_AS4_LOCAL,
	MESSAGE_ADDPATH,
	MESSAGE_AS4_ADDPATH,
	MESSAGE_LOCAL_ADDPATH,
	MESSAGE_AS4_LOCAL_ADDPATH,
};

/* One of an UPDATE's four lists of prefixes. */
struct list {
	struct wire wire;
	enum hashfib_family family;
	enum event_kind kind;
	struct prefix_text nexthop;
};

/* How plausible a list is when it is parsed with or without path ids. */
enum fit {
	FIT_NONE,
	FIT_UNLIKELY,
	FIT_FAIR,
	FIT_GOOD,
};

/*
 * This is only a warning: real collectors have recorded it, and no prefix is
 * lost by it.
 */
static const char stray_length[] =
	"ignored a prefix length with no prefix after it";

static bool labelled_with_ids(const struct mrt *mrt)
{
	return mrt->subtype >= MESSAGE_ADDPATH;
}

/* Returns the best fit that a list with an unusually large path id can have. */
static enum fit large_id_fit(const struct mrt *mrt, const struct list *list)
{
	if (!labelled_with_ids(mrt))
		return FIT_UNLIKELY;
	/* FRR chooses the subtype by the family of the peer's address alone. */
	return list->family == mrt->common.peer.family ? FIT_GOOD : FIT_FAIR;
}

static bool is_stray_length(const struct list *list, struct wire rest)
{
	return rest.size == 1 && list->wire.size > 1 && *rest.at &&
	       *rest.at <= family_bits(list->family);
}

/*
 * Queues the list's events.  `fault` is set if the result is FIT_NONE, and may
 * otherwise be set to stray_length.
 */
static enum fit queue_list(struct mrt *mrt, const struct list *list,
			   bool path_ids, const char **fault)
{
	struct wire wire = list->wire;
	enum fit fit = FIT_GOOD;
	unsigned int defaults = 0;

	*fault = NULL;
	while (wire.size) {
		struct event *event;

		if (!path_ids && is_stray_length(list, wire)) {
			*fault = stray_length;
			return FIT_UNLIKELY;
		}
		event = mrt_queue(mrt, list->kind, &list->nexthop);
		event->path_id = path_ids ? wire_u32(&wire) : 0;
		*fault = bgp_prefix(&wire, list->family, &event->prefix);
		if (*fault)
			return FIT_NONE;
		if (prefix_mask(&event->prefix))
			fit = MIN(fit, FIT_FAIR);
		if (event->path_id > LIKELY_PATH_ID)
			fit = MIN(fit, large_id_fit(mrt, list));
		/*
		 * The zero bytes of a path id would look like default routes.
		 */
		if (!path_ids && !event->prefix.length && defaults++)
			fit = MIN(fit, FIT_UNLIKELY);
	}
	return fit;
}

/*
 * Whether prefixes have path ids is agreed for each family when a session
 * opens, and the record's subtype is often wrong about it.  If a list fits
 * badly, it is therefore parsed under the opposite assumption too, and the
 * better fit wins.  Some lists fit both, so the finding is remembered for the
 * session.
 */
static const char *take_list(struct mrt *mrt, const struct list *list)
{
	const struct {
		struct ip_prefix peer;
		uint8_t family;
		uint8_t subtype;
	} session = { mrt->common.peer, list->family, mrt->subtype };
	uint32_t number = mrt->mislabelled->count
				  ? numbering_find(mrt->mislabelled, &session,
						   sizeof(session))
				  : NO_NUMBER;
	bool mislabelled = number != NO_NUMBER;
	bool path_ids = labelled_with_ids(mrt) != mislabelled;
	size_t before = mrt->queued;
	const char *fault;
	enum fit fit = queue_list(mrt, list, path_ids, &fault), other;

	if (fit == FIT_GOOD)
		return NULL;
	mrt->queued = before;
	other = queue_list(mrt, list, !path_ids, &fault);
	if (other <= fit || other < FIT_FAIR) {
		mrt->queued = before;
		queue_list(mrt, list, path_ids, &fault);
	} else if (mislabelled) {
		numbering_release(mrt->mislabelled, number);
	} else {
		numbering_hold(mrt->mislabelled, &session, sizeof(session));
	}
	return fault == stray_length ? mrt_notice(mrt, MRT_STRAY, fault)
				     : fault;
}

static const char *take_ipv4(struct mrt *mrt, struct wire wire,
			     enum event_kind kind, struct wire next_hop)
{
	struct list list = { wire, HASHFIB_IPV4, kind, { "*" } };

	if (!wire.size)
		return NULL;
	bgp_next_hop(next_hop, &list.nexthop);
	return take_list(mrt, &list);
}

/* Parses MP_REACH_NLRI or MP_UNREACH_NLRI. */
static const char *take_multiprotocol(struct mrt *mrt, struct wire wire,
				      enum event_kind kind)
{
	struct list list = { .kind = kind, .nexthop = { "*" } };
	const char *fault = NULL;
	uint32_t safi;
	bool known;

	if (!wire.at)
		return NULL;
	known = bgp_family(wire_u16(&wire), &list.family);
	safi = wire_u8(&wire);
	if (known && safi == BGP_SAFI_MULTICAST && mrt->trace->with_multicast)
		mrt_notice(
			mrt, MRT_MULTICAST,
			"listed multicast routes, which the other subcommands skip");
	else if ((safi != BGP_SAFI_UNICAST || !known) && !wire.overrun)
		return mrt_skip(mrt, OTHER_FAMILY);
	if (kind == EVENT_ANNOUNCE) {
		fault = bgp_next_hop(wire_take(&wire, wire_u8(&wire)),
				     &list.nexthop);
		wire_u8(&wire); /* reserved */
	}
	if (wire.overrun)
		return "a multiprotocol attribute is too short for its fields";
	list.wire = wire;
	return fault ? fault : take_list(mrt, &list);
}

static const char *take_update(struct mrt *mrt, struct wire update,
			       size_t as_bytes)
{
	struct wire withdrawn = wire_take(&update, wire_u16(&update));
	struct wire attributes = wire_take(&update, wire_u16(&update));
	struct attributes found;
	const char *fault;

	if (update.overrun)
		return "the UPDATE is too short for the lengths that it gives";
	fault = bgp_attributes(attributes, as_bytes, &found);
	/*
	 * Withdrawals come first, so that a prefix in both lists ends up
	 * announced (RFC 4271).
	 */
	if (!fault)
		fault = take_ipv4(mrt, withdrawn, EVENT_WITHDRAW,
				  (struct wire){ 0 });
	if (!fault)
		fault = take_multiprotocol(mrt, found.unreach, EVENT_WITHDRAW);
	mrt->common.path_length = found.path_length;
	if (!fault)
		fault = take_ipv4(mrt, update, EVENT_ANNOUNCE, found.next_hop);
	if (!fault)
		fault = take_multiprotocol(mrt, found.reach, EVENT_ANNOUNCE);
	mrt->trace->messages += !fault;
	return fault;
}

/* Reads the interface index, the family and the addresses of both ends. */
static const char *take_peer(struct mrt *mrt, struct wire *body)
{
	enum hashfib_family family;
	bool known;

	wire_u16(body);
	known = bgp_family(wire_u16(body), &family);
	if (!known && !body->overrun)
		return "the peer's address is neither IPv4 nor IPv6";
	mrt->common.peer = bgp_address(body, family);
	wire_take(body, family_bytes(family));
	return body->overrun ? TOO_SHORT : NULL;
}

static const char *take_message(struct mrt *mrt, struct wire body,
				size_t as_bytes)
{
	const char *fault;
	size_t size;

	wire_take(&body, 2 * as_bytes);
	fault = take_peer(mrt, &body);
	if (fault)
		return fault;
	size = body.size;
	wire_take(&body, BGP_MARKER_SIZE);
	if (wire_u16(&body) != size || !body.size)
		return "the BGP message's length does not match the record's";
	return wire_u8(&body) == BGP_UPDATE ? take_update(mrt, body, as_bytes)
					    : NULL;
}

static const char *take_state_change(struct mrt *mrt, struct wire body,
				     size_t as_bytes)
{
	const char *fault;
	uint32_t from;

	wire_take(&body, 2 * as_bytes);
	/* Quagga and FRR write this for a peer that has no address yet. */
	if (body.size == STATES_SIZE)
		return NULL;
	fault = take_peer(mrt, &body);
	if (fault)
		return fault;
	if (body.size != STATES_SIZE)
		return "a state change needs two states, and no more";
	from = wire_u16(&body);
	if (session_ends(from, wire_u16(&body)))
		mrt_queue(mrt, EVENT_SESSION_DOWN, NULL);
	return NULL;
}

const char *mrt_bgp4mp(struct mrt *mrt, struct wire body)
{
	switch (mrt->subtype) {
	case STATE_CHANGE:
		return take_state_change(mrt, body, AS2_BYTES);
	case STATE_CHANGE_AS4:
		return take_state_change(mrt, body, AS4_BYTES);
	case MESSAGE:
	case MESSAGE_ADDPATH:
		return take_message(mrt, body, AS2_BYTES);
	case MESSAGE_AS4:
	case MESSAGE_AS4_ADDPATH:
		return take_message(mrt, body, AS4_BYTES);
	case MESSAGE_LOCAL:
	case MESSAGE_AS4_LOCAL:
	case MESSAGE_LOCAL_ADDPATH:
	case MESSAGE_AS4_LOCAL_ADDPATH:
		return mrt_skip(mrt, "a message that the collector sent");
	default:
		return mrt_skip(mrt, OTHER_TYPE);
	}
}
