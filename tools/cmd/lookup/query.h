/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The addresses that `hashfib lookup` has read and not yet answered. */
#ifndef HASHFIB_CMD_LOOKUP_QUERY_H
#define HASHFIB_CMD_LOOKUP_QUERY_H

#include "tools/common/prefix.h"

#define BATCH 256

struct query {
	struct ip_prefix address;
	char text[INET6_ADDRSTRLEN]; /* as it was given */
};

struct queries {
	struct query at[BATCH];
	size_t count;
	/* The addresses again, by family, as a bulk lookup takes them. */
	uint8_t packed[FAMILIES][BATCH * IPV6_BYTES];
	size_t family_counts[FAMILIES];
};

/* The source of the answers, which is files of routes or the running router. */
struct lookup_source {
	/* Prints a line for each query. */
	void (*answer)(void *arg, const struct queries *queries);
	/* If set, this is called after answering, when the input may block. */
	void (*idle)(void *arg);
	void *arg;
};

#endif
