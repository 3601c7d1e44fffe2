/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An UPDATE has one next hop, so each next hop has a load that fills up.  A
 * prefix waits in one load at most: its next change sends that load first.
 */
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "tools/bgp/packer.h"
#include "tools/bgp/session.h"
#include "tools/common/trie.h"

/* Changes from a pipe that has gone quiet wait for two of these at most. */
#define IDLE_MS 100
/* And those from one that trickles, for this many. */
#define STALE_TICKS 20
/* Bounds the memory when next hops are many. */
#define MAX_LOADS 65536

struct load {
	enum family family;
	bool withdraws;
	struct prefix nexthop;
	struct prefix *prefixes;
	size_t count, capacity;
	size_t size, room; /* bytes in the UPDATE */
};

struct packer {
	pthread_mutex_t lock;
	struct load *loads;
	size_t load_count, load_capacity;
	/* The load of a prefix, and by the routes' family, of a next hop. */
	struct trie *waiting[FAMILIES];
	struct trie *by_nexthop[FAMILIES][FAMILIES];
	uint64_t changes;
	uint64_t updates;
};

static void send_load(struct packer *packer, struct load *load)
{
	struct bgp_message message;

	if (!load->count)
		return;
	bgp_build_update(&message, load->family,
			 load->withdraws ? NULL : &load->nexthop,
			 load->prefixes, load->count);
	session_send(&message);
	packer->updates++;
	for (size_t i = 0; i < load->count; i++)
		trie_set(packer->waiting[load->family], &load->prefixes[i],
			 TRIE_NONE);
	load->count = 0;
	load->size = 0;
}

static void send_all(struct packer *packer)
{
	for (size_t i = 0; i < packer->load_count; i++) {
		struct load *load = &packer->loads[i];

		send_load(packer, load);
		trie_set(packer->by_nexthop[load->family][load->nexthop.family],
			 &load->nexthop, TRIE_NONE);
		free(load->prefixes);
	}
	packer->load_count = 0;
	session_flush();
}

static uint32_t find_load(struct packer *packer, enum family family,
			  const struct prefix *nexthop)
{
	/* Withdrawals go under the one key that is no address. */
	struct prefix key =
		nexthop ? *nexthop : (struct prefix){ .family = family };
	struct trie *known = packer->by_nexthop[family][key.family];
	uint32_t index = trie_get(known, &key);

	if (index != TRIE_NONE)
		return index;
	if (packer->load_count == MAX_LOADS)
		send_all(packer);
	index = packer->load_count++;
	packer->loads = xgrow(packer->loads, &packer->load_capacity, index,
			      sizeof(*packer->loads));
	packer->loads[index] = (struct load){
		.family = family,
		.withdraws = !nexthop,
		.nexthop = key,
		.room = bgp_update_room(family, nexthop),
	};
	trie_set(known, &key, index);
	return index;
}

void packer_add(struct packer *packer, const struct prefix *prefix,
		const struct prefix *nexthop)
{
	struct trie *waiting = packer->waiting[prefix->family];
	size_t size = bgp_prefix_size(prefix);
	uint32_t index, earlier;
	struct load *load;

	pthread_mutex_lock(&packer->lock);
	index = find_load(packer, prefix->family, nexthop);
	load = &packer->loads[index];
	earlier = trie_get(waiting, prefix);
	if (earlier != TRIE_NONE)
		send_load(packer, &packer->loads[earlier]);
	if (load->size + size > load->room)
		send_load(packer, load);
	load->prefixes = xgrow(load->prefixes, &load->capacity, load->count,
			       sizeof(*prefix));
	load->prefixes[load->count++] = *prefix;
	load->size += size;
	trie_set(waiting, prefix, index);
	packer->changes++;
	pthread_mutex_unlock(&packer->lock);
}

void packer_flush(struct packer *packer)
{
	pthread_mutex_lock(&packer->lock);
	send_all(packer);
	pthread_mutex_unlock(&packer->lock);
}

void packer_end_of_rib(struct packer *packer, enum family family)
{
	struct bgp_message message;

	pthread_mutex_lock(&packer->lock);
	send_all(packer);
	bgp_build_update(&message, family, NULL, NULL, 0);
	session_send(&message);
	session_flush();
	pthread_mutex_unlock(&packer->lock);
}

uint64_t packer_drain(struct packer *packer)
{
	uint64_t updates;

	pthread_mutex_lock(&packer->lock);
	send_all(packer);
	session_drain();
	updates = packer->updates;
	pthread_mutex_unlock(&packer->lock);
	return updates;
}

static void *watch(void *arg)
{
	struct packer *packer = arg;
	uint64_t seen = 0;

	for (uint64_t tick = 1;; tick++) {
		poll(NULL, 0, IDLE_MS);
		pthread_mutex_lock(&packer->lock);
		if (packer->changes == seen || tick % STALE_TICKS == 0)
			send_all(packer);
		seen = packer->changes;
		pthread_mutex_unlock(&packer->lock);
	}
	return NULL;
}

struct packer *packer_new(void)
{
	struct packer *packer = xalloc(sizeof(*packer));
	pthread_t watcher;
	int error;

	pthread_mutex_init(&packer->lock, NULL);
	for (enum family family = 0; family < FAMILIES; family++) {
		packer->waiting[family] = trie_new(family);
		for (enum family of_hop = 0; of_hop < FAMILIES; of_hop++)
			packer->by_nexthop[family][of_hop] = trie_new(of_hop);
	}
	error = pthread_create(&watcher, NULL, watch, packer);
	if (error)
		die("cannot start a thread: %s", strerror(error));
	pthread_detach(watcher);
	return packer;
}
