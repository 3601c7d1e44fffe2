/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Linked into a copy of the command with --wrap, to show that --verify can
 * fail: bulk lookups of the IPv4 address in HASHFIB_FAULT find no route.  With
 * HASHFIB_FAULT=slow, every bulk lookup takes a tenth of a second.
 */
#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "hashfib.h"

#define SLOW_MICROSECONDS 100000

typedef void bulk_fn(struct hashfib_reader *reader, const void *addresses,
		     size_t count, uint32_t *values);

bulk_fn real_bulk __asm__("__real_hashfib_lookup_bulk");
bulk_fn faulty_bulk __asm__("__wrap_hashfib_lookup_bulk");

void faulty_bulk(struct hashfib_reader *reader, const void *addresses,
		 size_t count, uint32_t *values)
{
	const char *fault = getenv("HASHFIB_FAULT");
	const char *at = addresses;
	struct in_addr address;

	real_bulk(reader, addresses, count, values);
	if (fault && strcmp(fault, "slow") == 0)
		usleep(SLOW_MICROSECONDS);
	if (!fault || inet_pton(AF_INET, fault, &address) != 1)
		return;
	for (size_t i = 0; i < count; i++, at += sizeof(address))
		if (memcmp(at, &address, sizeof(address)) == 0)
			values[i] = HASHFIB_NO_ROUTE;
}
