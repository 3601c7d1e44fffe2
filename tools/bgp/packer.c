/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Packs route changes into UPDATEs.  An UPDATE has only one next hop, so the
 * prefixes are collected in a batch for each next hop, which is sent when it is
 * full.  A prefix waits in at most one batch: when it changes again, that batch
 * is sent first, which keeps its changes in order.
 */
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "tools/bgp/packer.h"
#include "tools/bgp/session.h"
#include "tools/common/memory.h"
#include "tools/common/trie.h"

/*
 * When the input falls silent, changes wait for at most two ticks of this
 * length.
 */
#define IDLE_MS 100
/* When the input only trickles, they wait for at most this many ticks. */
#define STALE_TICKS 20
/* This limits the memory when there are many next hops. */
#define MAX_BATCHES 65536

struct batch {
	enum hashfib_family family;
	bool withdraws;
	struct ip_prefix nexthop;
	struct ip_prefix *prefixes;
	size_t count, capacity;
	/*
	 * The bytes that the prefixes take in an UPDATE, and the limit on them.
	 */
	size_t size, room;
};

static struct {
	pthread_mutex_t lock;
	struct batch *batches;
	size_t batch_count, batch_capacity;
	/* Maps each prefix that has not been sent yet to its batch. */
	struct trie *waiting;
	/* Maps a next hop to its batch, for routes of each family. */
	struct trie *by_nexthop[FAMILIES];
	uint64_t changes;
	uint64_t updates;
} packer = { .lock = PTHREAD_MUTEX_INITIALIZER };

static void send_batch(struct batch *batch)
{
	struct bgp_message message;

	if (!batch->count)
		return;
	bgp_build_update(&message, batch->family,
			 batch->withdraws ? NULL : &batch->nexthop,
			 batch->prefixes, batch->count);
	session_send(&message);
	packer.updates++;
	for (size_t i = 0; i < batch->count; i++)
		trie_set(packer.waiting, &batch->prefixes[i], TRIE_NONE);
	batch->count = 0;
	batch->size = 0;
}

static void send_all(void)
{
	for (size_t i = 0; i < packer.batch_count; i++) {
		struct batch *batch = &packer.batches[i];

		send_batch(batch);
		trie_set(packer.by_nexthop[family_index(batch->family)],
			 &batch->nexthop, TRIE_NONE);
		free(batch->prefixes);
	}
	packer.batch_count = 0;
	session_flush();
}

static uint32_t find_batch(enum hashfib_family family,
			   const struct ip_prefix *nexthop)
{
	/*
	 * Withdrawals are filed under the prefix /0, which no next hop can
	 * equal.
	 */
	struct ip_prefix key =
		nexthop ? *nexthop : (struct ip_prefix){ .family = family };
	struct trie *known = packer.by_nexthop[family_index(family)];
	uint32_t index = trie_get(known, &key);

	if (index != TRIE_NONE)
		return index;
	if (packer.batch_count == MAX_BATCHES)
		send_all();
	index = packer.batch_count++;
	packer.batches = xgrow(packer.batches, &packer.batch_capacity, index,
			       sizeof(*packer.batches));
	packer.batches[index] = (struct batch){
		.family = family,
		.withdraws = !nexthop,
		.nexthop = key,
		.room = bgp_update_room(family, nexthop),
	};
	trie_set(known, &key, index);
	return index;
}

void packer_add(const struct ip_prefix *prefix, const struct ip_prefix *nexthop)
{
	size_t size = bgp_prefix_size(prefix);
	uint32_t index, earlier;
	struct batch *batch;

	pthread_mutex_lock(&packer.lock);
	index = find_batch(prefix->family, nexthop);
	batch = &packer.batches[index];
	earlier = trie_get(packer.waiting, prefix);
	if (earlier != TRIE_NONE)
		send_batch(&packer.batches[earlier]);
	if (batch->size + size > batch->room)
		send_batch(batch);
	batch->prefixes = xgrow(batch->prefixes, &batch->capacity, batch->count,
				sizeof(*prefix));
	batch->prefixes[batch->count++] = *prefix;
	batch->size += size;
	trie_set(packer.waiting, prefix, index);
	packer.changes++;
	pthread_mutex_unlock(&packer.lock);
}

void packer_flush(void)
{
	pthread_mutex_lock(&packer.lock);
	send_all();
	pthread_mutex_unlock(&packer.lock);
}

void packer_end_of_rib(enum hashfib_family family)
{
	struct bgp_message message;

	pthread_mutex_lock(&packer.lock);
	send_all();
	bgp_build_update(&message, family, NULL, NULL, 0);
	session_send(&message);
	session_flush();
	pthread_mutex_unlock(&packer.lock);
}

uint64_t packer_drain(void)
{
	uint64_t updates;

	pthread_mutex_lock(&packer.lock);
	send_all();
	session_drain();
	updates = packer.updates;
	pthread_mutex_unlock(&packer.lock);
	return updates;
}

static void *flush_when_idle(void *unused)
{
	uint64_t seen = 0;

	for (uint64_t tick = 1;; tick++) {
		poll(NULL, 0, IDLE_MS);
		pthread_mutex_lock(&packer.lock);
		if (packer.changes == seen || tick % STALE_TICKS == 0)
			send_all();
		seen = packer.changes;
		pthread_mutex_unlock(&packer.lock);
	}
	return unused;
}

void packer_start(void)
{
	pthread_t thread;
	int error;

	packer.waiting = trie_new();
	for_each_family(family)
		packer.by_nexthop[family_index(family)] = trie_new();
	error = pthread_create(&thread, NULL, flush_when_idle, NULL);
	if (error)
		die("cannot start a thread: %s", strerror(error));
	pthread_detach(thread);
}
