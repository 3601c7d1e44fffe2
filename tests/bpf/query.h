/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the BPF program (lookup.bpf.c) and its suite (lookup.c) agree on. */
#ifndef HASHFIB_TESTS_BPF_QUERY_H
#define HASHFIB_TESTS_BPF_QUERY_H

#include "fib/base/address.h"

/* The largest region that the map holds.  It must be a power of two. */
#define MAX_REGION_BYTES (8U << 20)

/* The packet.  The suite sets the address, and the program sets the rest. */
struct query {
	uint8_t address[IPV6_BITS / 8];
	/* The region's counter, which did not change during the lookup. */
	uint64_t counter;
	uint32_t value;
	uint32_t fetches;
};

/* The program's results, which have the numbers of XDP's actions. */
enum verdict {
	/* The packet is shorter than a query. */
	VERDICT_MALFORMED,
	/* The counter changed, so the lookup has to be repeated. */
	VERDICT_OVERTAKEN,
	VERDICT_ANSWERED,
};

#endif
