/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The comparison with DPDK.  A table (table.c) is loaded into two sides
 * (hashfib.c, dpdk.c); a workload (traffic.c with lookups.c, or updates.c)
 * runs on both in turns and gives a row (report.c).  Any failure is fatal.
 */
#ifndef BENCH_H
#define BENCH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "hashfib.h"
#include "tools/prefix.h"
#include "tools/random.h"
#include "tools/util.h"

enum {
	VALUES = 1000, /* next hops that the routes draw from */
	MAX_BATCH = 4096,
	MAX_ROUNDS = 31,
};

struct settings {
	/* Filters; NULL lets every row through. */
	const char *family;
	const char *workload;
	const char *kernel;
	struct hashfib_opts opts;
	size_t addresses; /* the length of a workload's list */
	size_t batch;	  /* 0: each side's fastest */
	size_t rounds;	  /* timings of each side, for a row */
	size_t trials;	  /* timings of each candidate, to choose among them */
	uint64_t part_ns; /* the longest that an eighth of the list may take */
	bool resetup;
	bool json;
};

/* util.c */

/* Zeroed, and on huge pages where the library's tables would be. */
void *huge_map(size_t size);
void huge_unmap(void *memory, size_t size);
/* The rate, in millions a second, of `count` things done since clock_ns(). */
double rate_since(uint64_t start, size_t count);
/* Sorts `samples`. */
double median(double *samples, size_t count);
bool row_wanted(const char *filter, const char *name);

/* table.c and read.c */

struct route {
	uint8_t prefix[IPV6_BYTES];
	uint32_t value;
	uint32_t position; /* in the order of insertion */
	uint8_t length;
};

struct table {
	const char *name; /* "ipv4" or "ipv6" */
	enum hashfib_family family;
	size_t width; /* of an address, in bytes */
	struct route *routes;
	size_t count;
	size_t room;
	/* The 256-entry groups of a 24-8-8... trie that holds the routes. */
	size_t groups;
};

/* Appends the files' prefixes to the tables of their families. */
void tables_read(struct table tables[FAMILIES], char **paths, size_t count);
void table_append(struct table *table, const void *prefix, unsigned int length);
/* Makes the router's table of the routes read; routes[0] is the default. */
void table_finish(struct table *table, uint64_t seed);
/* The route's prefix, followed by the bits of `host`. */
void route_address(const struct route *route, const uint8_t *host, size_t width,
		   uint8_t *address);
void route_random_address(const struct route *route, size_t width,
			  struct random *random, uint8_t *address);

/* The sides */

struct side {
	size_t width;
	bool host_order; /* of the IPv4 addresses that it looks up */
	/* The names of its lookup functions; NULL past the last. */
	const char *(*variant_at)(const struct side *side, size_t index);
	/* False if the processor cannot run it. */
	bool (*select)(struct side *side, const char *variant);
	/* Leaves the answers in the side's own buffer, in its own type. */
	void (*lookup)(struct side *side, void *addresses, size_t count);
	uint32_t (*answer)(const struct side *side, size_t index);
	void (*insert)(struct side *side, const struct route *route);
	void (*withdraw)(struct side *side, const struct route *route);
};

struct pair {
	struct side *hashfib;
	struct side *dpdk;
};

struct footprint {
	uint64_t lookup_bytes;
	uint64_t total_bytes;
};

struct side *hashfib_side_new(const struct table *table,
			      const struct hashfib_opts *opts);
void hashfib_side_resetup(struct side *side);
struct footprint hashfib_side_footprint(const struct side *side);
void hashfib_side_free(struct side *side);

/* Returns DPDK's version. */
const char *dpdk_start(void);
struct side *dpdk_side_new(const struct table *table);
uint64_t dpdk_side_lookup_bytes(const struct side *side);
bool dpdk_variant_is_scalar(const char *variant);

/* traffic.c */

struct traffic {
	size_t count;
	size_t width;
	uint8_t *network; /* the addresses, packed */
	uint8_t *host;	  /* the same in host order; IPv4 only */
};

void traffic_init(struct traffic *traffic, size_t width, size_t count);
/* To be called once `network` is filled in. */
void traffic_seal(struct traffic *traffic);
void traffic_uniform(struct traffic *traffic, const struct table *table,
		     struct random *random);
void traffic_per_prefix(struct traffic *traffic, const struct table *table,
			struct random *random);
void traffic_skewed(struct traffic *traffic, const struct table *table,
		    struct random *random);
void *traffic_at(const struct traffic *traffic, const struct side *side,
		 size_t index);
void traffic_free(struct traffic *traffic);

/* Measurements */

/* How a side looks up. */
struct method {
	const char *variant;
	size_t batch;
};

struct row {
	const char *family;
	const char *workload;
	const char *kernel;
	struct method hashfib_method; /* zero for updates */
	struct method dpdk_method;
	/* Millions a second, a pair for each round. */
	double hashfib[MAX_ROUNDS];
	double dpdk[MAX_ROUNDS];
	size_t rounds;
	size_t compared;
	size_t mismatches;
};

struct memory_row {
	const char *family;
	size_t prefixes;
	struct footprint grown;
	struct footprint after_resetup;
	uint64_t dpdk_lookup_bytes;
};

/* Both report their rows. */
void measure_lookups(const struct settings *settings, const struct table *table,
		     const struct pair *pair);
void measure_updates(const struct settings *settings, const struct table *table,
		     const struct pair *pair);
/* Counts, in `row`, the addresses that the sides answer differently. */
void compare_answers(const struct pair *pair, const struct traffic *traffic,
		     struct method ours, struct method theirs, struct row *row);

/* report.c */

void report_begin(const struct settings *settings, const char *dpdk_version);
void report_row(struct row *row);
void report_memory(const struct memory_row *row);
/* Returns the exit status. */
int report_end(void);

#endif
