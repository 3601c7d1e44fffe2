/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The addresses that `hashfib lookup` has read and not yet answered. */
#ifndef HASHFIB_CMD_LOOKUP_QUERY_H
#define HASHFIB_CMD_LOOKUP_QUERY_H

#include "tools/common/prefix.h"

#define BATCH 256

struct question {
	struct prefix address;
	char text[INET6_ADDRSTRLEN]; /* as it was given */
};

struct questions {
	struct question at[BATCH];
	size_t count;
	/* The addresses again, by family, as a bulk lookup takes them. */
	uint8_t packed[FAMILIES][BATCH * IPV6_BYTES];
	size_t asked[FAMILIES];
};

/* Where the answers come from. */
struct oracle {
	/* Prints a line for each question. */
	void (*answer)(void *arg, const struct questions *questions);
	/* May be NULL.  Called when the answers are out and input may block. */
	void (*rest)(void *arg);
	void *arg;
};

#endif
