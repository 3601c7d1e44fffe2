/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The lists of addresses that the lookup workloads go through. */
#include <arpa/inet.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bench.h"

enum {
	FLOW_DESTINATIONS = 1000000,
	/*
	 * These are so few that either side keeps all that they touch in the
	 * caches.
	 */
	SKEWED_DESTINATIONS = 10000,
};

void traffic_init(struct traffic *traffic, size_t width, size_t count)
{
	*traffic = (struct traffic){
		.count = count,
		.width = width,
		.network = huge_map(count * width),
		.host = width == IPV4_BYTES ? huge_map(count * width) : NULL,
	};
}

void traffic_finish(struct traffic *traffic)
{
	const uint32_t *network = (const uint32_t *)traffic->network;
	uint32_t *host = (uint32_t *)traffic->host;

	for (size_t i = 0; host && i < traffic->count; i++)
		host[i] = ntohl(network[i]);
}

void *traffic_at(const struct traffic *traffic, const struct side *side,
		 size_t index)
{
	return (side->host_order ? traffic->host : traffic->network) +
	       index * traffic->width;
}

void traffic_free(struct traffic *traffic)
{
	huge_unmap(traffic->network, traffic->count * traffic->width);
	if (traffic->host)
		huge_unmap(traffic->host, traffic->count * traffic->width);
}

void traffic_uniform(struct traffic *traffic, const struct table *table,
		     uint64_t *random)
{
	for (size_t i = 0; i < traffic->count; i++)
		route_random_address(&table->routes[0], table->width, random,
				     traffic->network + i * table->width);
}

/*
 * Each address is a random host in a random prefix other than the default
 * route.
 */
void traffic_per_prefix(struct traffic *traffic, const struct table *table,
			uint64_t *random)
{
	for (size_t i = 0; i < traffic->count; i++) {
		size_t chosen = 1 + random_below(random, table->count - 1);

		route_random_address(&table->routes[chosen], table->width,
				     random,
				     traffic->network + i * table->width);
	}
}

/*
 * Draws from a set of per-prefix destinations, of which the nth comes about 1/n
 * as often as the first.
 */
static void draw_by_rank(struct traffic *traffic, const struct table *table,
			 size_t destinations, uint64_t *random)
{
	double span = log((double)destinations + 1);
	size_t width = table->width;
	struct traffic popular;

	traffic_init(&popular, width, destinations);
	traffic_per_prefix(&popular, table, random);
	for (size_t i = 0; i < traffic->count; i++) {
		double share =
			(double)random_below(random, UINT32_MAX) / UINT32_MAX;
		size_t rank = (size_t)exp(share * span) - 1;

		memcpy(traffic->network + i * width,
		       popular.network + rank * width, width);
	}
	traffic_free(&popular);
}

void traffic_flows(struct traffic *traffic, const struct table *table,
		   uint64_t *random)
{
	draw_by_rank(traffic, table, FLOW_DESTINATIONS, random);
}

void traffic_skewed(struct traffic *traffic, const struct table *table,
		    uint64_t *random)
{
	draw_by_rank(traffic, table, SKEWED_DESTINATIONS, random);
}
