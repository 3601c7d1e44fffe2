/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Packs changes into UPDATEs for the session.  Every change is sent, and those
 * of one prefix in their order; different prefixes may pass one another.  What
 * is left over goes out by itself once changes stop coming.
 */
#ifndef HASHFIB_BGP_PACKER_H
#define HASHFIB_BGP_PACKER_H

#include "tools/common/prefix.h"

struct packer;

/* It lasts as long as the process, as the session does. */
struct packer *packer_new(void);

/* Announces a prefix, or withdraws it if `nexthop` is NULL. */
void packer_add(struct packer *packer, const struct ip_prefix *prefix,
		const struct ip_prefix *nexthop);

/* Each of these first sends all that waits. */
void packer_flush(struct packer *packer);
void packer_end_of_rib(struct packer *packer, enum hashfib_family family);

/* Waits as session_drain() does, and returns the number of UPDATEs sent. */
uint64_t packer_drain(struct packer *packer);

#endif
