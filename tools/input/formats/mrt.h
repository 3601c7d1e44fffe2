/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the parts of the MRT reader (RFC 6396 and 8050) share.  A record is
 * parsed whole into a queue of events, which is given out only if all of the
 * record was sound.  A parser returns NULL, or the cause of the fault.
 */
#ifndef HASHFIB_TOOLS_INPUT_FORMATS_MRT_H
#define HASHFIB_TOOLS_INPUT_FORMATS_MRT_H

#include "tools/bgp/message.h"
#include "tools/bgp/wire.h"
#include "tools/common/numbering.h"
#include "tools/input/formats/trace.h"

#define AS2_BYTES 2
#define AS4_BYTES 4

/* Things that are said once a file. */
enum mrt_notice {
	MRT_STRAY,
	MRT_MULTICAST,
	MRT_NOTICES,
};

struct queued {
	struct event event;
	struct prefix_text nexthop;
};

struct mrt {
	struct trace *trace;
	bool noticed[MRT_NOTICES];

	/* The record at hand. */
	uint64_t number;
	uint64_t offset;
	uint32_t type;
	uint32_t subtype;
	struct event common; /* what its events share */
	const char *skipped; /* what in it is not ours, if anything */
	struct queued *queue;
	size_t queued;
	size_t given;
	size_t queue_capacity;

	/* After a fault: within how many bytes the next record must begin. */
	uint64_t resync_bytes;
	uint32_t last_good_time; /* of the last sound record */

	struct ip_prefix *peers; /* of the last PEER_INDEX_TABLE */
	size_t peer_count;
	/* The sessions whose subtype was found to be wrong about ADD-PATH. */
	struct numbering *mislabelled;
};

/* The path attributes that matter here.  One that is absent has no `at`. */
struct attributes {
	uint32_t path_length;
	struct wire next_hop;
	struct wire reach;
	struct wire unreach;
};

/* Queues a copy of `common`.  `nexthop` may be NULL. */
struct event *mrt_queue(struct mrt *mrt, enum event_kind kind,
			const struct prefix_text *nexthop);

/* Gives NULL. */
const char *mrt_notice(struct mrt *mrt, enum mrt_notice notice,
		       const char *words);

const char *mrt_table_dump(struct mrt *mrt, struct wire body);
const char *mrt_table_dump_v2(struct mrt *mrt, struct wire body);
const char *mrt_bgp4mp(struct mrt *mrt, struct wire body);

/* The fields of BGP itself (RFC 4271 and 4760). */

bool bgp_family(uint32_t afi, enum hashfib_family *family);
struct ip_prefix bgp_address(struct wire *wire, enum hashfib_family family);

/* Leaves bits beyond the length as they are. */
const char *bgp_prefix(struct wire *wire, enum hashfib_family family,
		       struct ip_prefix *prefix);
const char *bgp_attributes(struct wire wire, size_t as_bytes,
			   struct attributes *found);

/* Of a global and a link-local address, the first.  "*" for an empty field. */
const char *bgp_next_hop(struct wire field, struct prefix_text *text);

/* Notes that the record is not ours, or not all of it.  Gives NULL. */
static inline const char *mrt_skip(struct mrt *mrt, const char *what)
{
	mrt->skipped = what;
	return NULL;
}

#define OTHER_FAMILY "routes other than IPv4 and IPv6 unicast"
#define OTHER_TYPE "a record of another type"
#define TOO_SHORT "the record is too short for its fields"

#endif
