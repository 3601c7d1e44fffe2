/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/export/publish.h"
#include "plugin/mirror/table.h"

#define SAME(ours, public)                                                     \
	_Static_assert((int)(ours) == (int)(public), #ours " is " #public)

SAME(HOP_FORWARD, HASHFIB_FORWARD);
SAME(HOP_BLACKHOLE, HASHFIB_BLACKHOLE);
SAME(HOP_REJECT, HASHFIB_REJECT);
SAME(HOP_PROHIBIT, HASHFIB_PROHIBIT);
SAME(HOP_PLAIN, HASHFIB_ENCAP_NONE);
SAME(HOP_LABELS, HASHFIB_ENCAP_MPLS);
SAME(HOP_VNI, HASHFIB_ENCAP_VNI);
SAME(HOP_SEGMENTS, HASHFIB_ENCAP_SRV6);
SAME(HOP_SEG6LOCAL, HASHFIB_ENCAP_SEG6LOCAL);
_Static_assert(MULTIPATH_NUM <= SHARE_MAX_HOPS &&
		       HOP_MAX_WORDS <= SHARE_MAX_HOP_WORDS,
	       "every set can be published");

struct publisher *publisher;
static bool all_filled;

void publish_set_filled(bool filled)
{
	all_filled = filled;
	if (publisher)
		publisher_set_filled(publisher, filled);
}

void publish_state(const struct table *table)
{
	const struct published *shared = &table->shared;

	if (!shared->publication)
		return;
	if (table->error)
		publication_set_state(shared->publication,
				      HASHFIB_LIVE_OUT_OF_SYNC,
				      hashfib_strerror(table->error));
	else
		publication_set_state(shared->publication,
				      shared->filled ? HASHFIB_LIVE_CURRENT
						     : HASHFIB_LIVE_FILLING,
				      NULL);
}

struct publication_id publish_name(const struct mirror_id *id,
				   enum mirror_family family, const char *vrf)
{
	return (struct publication_id){
		.family = mirror_library_family(family),
		.vrf = vrf,
		.table = id->table,
		.foreign_namespace = id->namespace != NS_DEFAULT,
	};
}

int publish_table(struct table *table, enum mirror_family family,
		  const struct publication_id *name)
{
	struct publication *publication;
	int error = table_open(table, family);

	if (error || hashfib_count(table->fib))
		return error;
	publication = publication_new(publisher, name);
	error = publication ? publication_attach(publication, table->fib)
			    : -ENOMEM;
	if (error) {
		/* Even a refused table points to its publication. */
		hashfib_free(table->fib);
		table->fib = NULL;
		publication_free(publication);
		return error;
	}
	table->shared.publication = publication;
	table->shared.filled = all_filled;
	publish_state(table);
	return 0;
}

void publish_failure(struct table *table, const struct publication_id *name)
{
	table->shared.publication = publication_new(publisher, name);
	publish_state(table);
}

static struct hashfib_next_hop public_hop(const struct hop *hop)
{
	struct hashfib_next_hop copy = {
		.ifindex = hop->ifindex,
		.vrf_id = hop->vrf_id,
		.weight = hop->weight,
		.action = hop->action,
		.onlink = hop->onlink,
		.encap = hop->encap,
		.word_count = hop->word_count,
		.words = hop->words,
	};

	if (hop->family != AF_UNSPEC)
		copy.family =
			hop->family == AF_INET ? HASHFIB_IPV4 : HASHFIB_IPV6;
	memcpy(copy.gateway, hop->gateway, sizeof(copy.gateway));
	return copy;
}

int publish_hops(struct table *table, const struct route_key *key,
		 uint32_t value, const struct hops *hops)
{
	static struct hashfib_next_hop copies[MULTIPATH_NUM];

	/* Names are the main thread's, which adds the VRF's at its next turn.
	 */
	if (!table->shared.publication) {
		enum mirror_family family = mirror_family_of(&key->prefix);
		struct publication_id name =
			publish_name(&key->id, family, NULL);
		int error = publish_table(table, family, &name);

		if (!table->shared.publication)
			return error;
	}
	for (size_t i = 0; i < hops->count; i++)
		copies[i] = public_hop(&hops->hop[i]);
	return publication_define(table->shared.publication, value, copies,
				  hops->count);
}
