/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Stores every peer's paths compactly, and chooses the best for each prefix.
 *
 * Paths differ little, since a peer has only a handful of next hops and AS path
 * lengths.  Each combination of attributes is therefore stored once, in a
 * numbering, and a path is its four-byte number.  A prefix and its paths, with
 * the best first, form one block in a chained hash table.
 *
 * A list of each peer's paths would treble their size, so the end of a session
 * sweeps the whole table.  For a peer that has announced only a few prefixes, a
 * history of them is kept instead, which avoids the sweep however often that
 * peer flaps.
 */
#include <endian.h>
#include <stdlib.h>
#include <string.h>

#include "tools/common/memory.h"
#include "tools/common/numbering.h"
#include "tools/rib/paths.h"

#define FIRST_CHAINS 1024
#define ODD_MULTIPLIER UINT64_C(0x9e3779b97f4a7c15)
#define HALF_BITS 32
/* A history that outgrows this share of the table's chains is given up. */
#define CHAINS_PER_HISTORY_ENTRY 16

/*
 * The fields are big-endian, unpadded and in order of priority, so that
 * memcmp() sorts the better path first.
 */
struct __attribute__((packed)) attributes {
	uint32_t path_length;
	struct __attribute__((packed)) path_source {
		struct peer {
			uint8_t family;
			uint8_t address[IPV6_BYTES];
		} peer;
		uint32_t path_id;
	} source;
	char nexthop[]; /* ends in a NUL */
};

struct destination {
	struct destination *next;
	struct ip_prefix prefix;
	uint32_t count; /* never 0 */
	uint32_t path[];
};

/* The hashes of the prefixes that a peer has added since it last had none. */
struct history {
	uint32_t *hashes;
	size_t count, capacity;
	/* The history grew too long, and was given up. */
	bool overflowed;
};

struct paths {
	change_fn *take;
	void *arg;
	struct destination **chains;
	size_t chain_count; /* a power of two */
	size_t destinations;
	uint64_t count;
	struct numbering *attributes;
	/* Each peer is held once for every path that it has. */
	struct numbering *peers;
	/* This is indexed by the peer's number. */
	struct history *histories;
	size_t history_count, history_capacity;
	struct attributes *scratch;
	size_t scratch_capacity;
};

static uint64_t mix(uint64_t value)
{
	value = (value ^ value >> HALF_BITS) * ODD_MULTIPLIER;
	return value ^ value >> HALF_BITS;
}

static uint32_t hash_of(const struct ip_prefix *prefix)
{
	uint64_t half[2];

	memcpy(half, prefix->address, sizeof(half));
	return mix(mix(mix(half[1] + prefix->length) ^ half[0]));
}

static struct destination **chain_of(const struct paths *paths, size_t hash)
{
	return &paths->chains[hash & (paths->chain_count - 1)];
}

static void rehash(struct paths *paths, size_t chain_count)
{
	struct destination **old = paths->chains;
	size_t old_count = paths->chain_count;

	paths->chains = xalloc(chain_count * sizeof(*old));
	paths->chain_count = chain_count;
	for (size_t i = 0; i < old_count; i++) {
		while (old[i]) {
			struct destination *moved = old[i];
			struct destination **chain =
				chain_of(paths, hash_of(&moved->prefix));

			old[i] = moved->next;
			moved->next = *chain;
			*chain = moved;
		}
	}
	free(old);
}

/* Returns the link to the prefix, or the null link at the end of its chain. */
static struct destination **find_link(const struct paths *paths,
				      const struct ip_prefix *prefix)
{
	struct destination **link = chain_of(paths, hash_of(prefix));

	while (*link && !ip_prefix_equal(&(*link)->prefix, prefix))
		link = &(*link)->next;
	return link;
}

static const struct attributes *attributes_of(const struct paths *paths,
					      uint32_t path)
{
	return numbering_string(paths->attributes, path, NULL);
}

static struct path_source source_of(const struct event *event)
{
	struct path_source source = { .peer.family = event->peer.family,
				      .path_id = htobe32(event->path_id) };

	memcpy(source.peer.address, event->peer.address, IPV6_BYTES);
	return source;
}

static struct history *history_of(struct paths *paths, uint32_t peer)
{
	while (paths->history_count <= peer) {
		paths->histories =
			xgrow(paths->histories, &paths->history_capacity,
			      paths->history_count, sizeof(struct history));
		paths->histories[paths->history_count++] =
			(struct history){ 0 };
	}
	return &paths->histories[peer];
}

static void clear_history(struct history *history, bool overflowed)
{
	free(history->hashes);
	*history = (struct history){ .overflowed = overflowed };
}

static void extend_history(struct paths *paths, uint32_t peer,
			   const struct ip_prefix *prefix)
{
	struct history *history = history_of(paths, peer);

	if (history->count >= paths->chain_count / CHAINS_PER_HISTORY_ENTRY)
		clear_history(history, true);
	if (history->overflowed)
		return;
	history->hashes = xgrow(history->hashes, &history->capacity,
				history->count, sizeof(*history->hashes));
	history->hashes[history->count++] = hash_of(prefix);
}

static uint32_t hold_path(struct paths *paths, const struct event *event,
			  uint32_t *peer)
{
	size_t size = sizeof(struct attributes) + event->nexthop.size;
	struct attributes *attributes =
		xgrow(paths->scratch, &paths->scratch_capacity, size, 1);

	paths->scratch = attributes;
	attributes->path_length = htobe32(event->path_length);
	attributes->source = source_of(event);
	memcpy(attributes->nexthop, event->nexthop.at, event->nexthop.size);
	*peer = numbering_hold(paths->peers, &attributes->source.peer,
			       sizeof(struct peer));
	paths->count++;
	return numbering_hold(paths->attributes, attributes, size);
}

static void release_path(struct paths *paths, uint32_t path)
{
	uint32_t peer = numbering_find(paths->peers,
				       &attributes_of(paths, path)->source.peer,
				       sizeof(struct peer));

	numbering_release(paths->peers, peer);
	if (!numbering_string(paths->peers, peer, NULL))
		clear_history(history_of(paths, peer), false);
	numbering_release(paths->attributes, path);
	paths->count--;
}

/* Returns the index of the event's path, or the count if it is not there. */
static uint32_t find_path(const struct paths *paths,
			  const struct destination *to,
			  const struct event *event)
{
	struct path_source source = source_of(event);
	uint32_t at = 0;

	while (at < to->count &&
	       memcmp(&attributes_of(paths, to->path[at])->source, &source,
		      sizeof(source)) != 0)
		at++;
	return at;
}

/* Moves the path at `at` to the front if it is better, and tells if it did. */
static bool promote(const struct paths *paths, struct destination *to,
		    uint32_t at)
{
	uint32_t path = to->path[at];

	if (memcmp(attributes_of(paths, path),
		   attributes_of(paths, to->path[0]),
		   sizeof(struct attributes)) >= 0)
		return false;
	to->path[at] = to->path[0];
	to->path[0] = path;
	return true;
}

static void choose_best(const struct paths *paths, struct destination *to)
{
	for (uint32_t at = 1; at < to->count; at++)
		promote(paths, to, at);
}

static void pass_on(const struct paths *paths, const struct destination *to,
		    const struct event *cause)
{
	struct change change = { .prefix = &to->prefix, .cause = cause };
	struct span nexthop;

	if (to->count) {
		nexthop = span_of(attributes_of(paths, to->path[0])->nexthop);
		change.nexthop = &nexthop;
	}
	paths->take(paths->arg, &change);
}

static void pass_event(const struct paths *paths, const struct event *event)
{
	const struct change change = {
		.prefix = &event->prefix,
		.nexthop =
			event->kind == EVENT_ANNOUNCE ? &event->nexthop : NULL,
		.cause = event,
	};

	paths->take(paths->arg, &change);
}

static struct destination *resize(struct destination *to, uint32_t count)
{
	return xresize(to, 1, sizeof(*to) + count * sizeof(*to->path));
}

/*
 * Frees the room of paths that were removed, or the whole block if it is empty.
 */
static void shrink(struct paths *paths, struct destination **link)
{
	struct destination *to = *link;

	if (to->count) {
		*link = resize(to, to->count);
		return;
	}
	*link = to->next;
	free(to);
	paths->destinations--;
}

static void take_out(struct paths *paths, struct destination *to, uint32_t at)
{
	release_path(paths, to->path[at]);
	to->path[at] = to->path[--to->count];
}

static void announce(struct paths *paths, const struct event *event)
{
	struct destination **link = find_link(paths, &event->prefix);
	struct destination *to = *link;
	uint32_t peer, at;
	uint32_t path = hold_path(paths, event, &peer);

	if (!to) {
		to = resize(NULL, 1);
		*to = (struct destination){ .prefix = event->prefix };
		paths->destinations++;
	}
	at = find_path(paths, to, event);
	if (at < to->count) {
		release_path(paths, to->path[at]);
	} else {
		*link = to = resize(to, ++to->count);
		extend_history(paths, peer, &event->prefix);
	}
	to->path[at] = path;
	if (at == 0)
		choose_best(paths, to);
	if (at == 0 || promote(paths, to, at))
		pass_on(paths, to, event);
	if (paths->destinations > paths->chain_count)
		rehash(paths, 2 * paths->chain_count);
}

static void withdraw(struct paths *paths, const struct event *event)
{
	struct destination **link = find_link(paths, &event->prefix);
	struct destination *to = *link;
	uint32_t at;

	if (!to) {
		pass_event(paths, event);
		return;
	}
	at = find_path(paths, to, event);
	if (at == to->count)
		return;
	take_out(paths, to, at);
	if (at == 0) {
		choose_best(paths, to);
		pass_on(paths, to, event);
	}
	shrink(paths, link);
}

/*
 * Removes a peer's paths from one prefix.  Returns the link to the next prefix.
 */
static struct destination **drop_peer_from(struct paths *paths,
					   struct destination **link,
					   const struct peer *peer,
					   const struct event *cause)
{
	struct destination *to = *link;
	uint32_t before = to->count;
	bool was_best = false, stays;

	for (uint32_t at = before; at--;) {
		if (memcmp(&attributes_of(paths, to->path[at])->source.peer,
			   peer, sizeof(*peer)) == 0) {
			take_out(paths, to, at);
			was_best = at == 0;
		}
	}
	if (was_best) {
		choose_best(paths, to);
		pass_on(paths, to, cause);
	}
	stays = to->count;
	if (to->count < before)
		shrink(paths, link);
	return stays ? &(*link)->next : link;
}

/*
 * Removes all paths of a peer.  The loop stops when the last one goes, which
 * also clears the peer's history.
 */
static void drop_peer(struct paths *paths, const struct event *event)
{
	struct peer peer = source_of(event).peer;
	uint32_t value =
		numbering_find(paths->peers, &peer, sizeof(struct peer));

	for (size_t i = 0; numbering_string(paths->peers, value, NULL); i++) {
		const struct history *history = history_of(paths, value);
		struct destination **link = chain_of(
			paths, history->overflowed ? i : history->hashes[i]);

		while (*link)
			link = drop_peer_from(paths, link, &peer, event);
	}
}

static void override(struct paths *paths, const struct event *event)
{
	struct destination **link =
		paths->count ? find_link(paths, &event->prefix) : NULL;

	if (link && *link) {
		while ((*link)->count)
			take_out(paths, *link, 0);
		shrink(paths, link);
	}
	pass_event(paths, event);
}

void paths_apply(struct paths *paths, const struct event *event)
{
	if (event->kind == EVENT_SESSION_DOWN)
		drop_peer(paths, event);
	else if (!event->has_peer)
		override(paths, event);
	else if (event->kind == EVENT_ANNOUNCE)
		announce(paths, event);
	else
		withdraw(paths, event);
}

static void apply(void *paths, const struct event *event)
{
	paths_apply(paths, event);
}

void paths_read(struct paths *paths, const struct words *files,
		enum input_role role)
{
	input_read(files, role, apply, paths);
}

uint64_t paths_count(const struct paths *paths)
{
	return paths->count;
}

struct paths *paths_new(change_fn *take, void *arg)
{
	struct paths *paths = xalloc(sizeof(*paths));

	paths->take = take;
	paths->arg = arg;
	paths->attributes = xnumbering_new();
	paths->peers = xnumbering_new();
	rehash(paths, FIRST_CHAINS);
	return paths;
}

void paths_free(struct paths *paths)
{
	for (size_t i = 0; i < paths->chain_count; i++) {
		while (paths->chains[i]) {
			struct destination *to = paths->chains[i];

			paths->chains[i] = to->next;
			free(to);
		}
	}
	for (size_t i = 0; i < paths->history_count; i++)
		free(paths->histories[i].hashes);
	free(paths->histories);
	free(paths->chains);
	free(paths->scratch);
	xnumbering_free(paths->attributes);
	xnumbering_free(paths->peers);
	free(paths);
}
