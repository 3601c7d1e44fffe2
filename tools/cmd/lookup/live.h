/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Answers `hashfib lookup --live` from the tables that the router publishes. */
#ifndef HASHFIB_CMD_LOOKUP_LIVE_H
#define HASHFIB_CMD_LOOKUP_LIVE_H

#include "tools/cmd/lookup/query.h"
#include "tools/common/instance.h"

/*
 * Opens the table of a VRF, the table with a number or, given neither, the main
 * table.  Dies if the router does not publish it.
 */
struct lookup_source live_source_open(const struct frr_instance *instance,
				      const char *vrf, uint32_t table);
void live_source_close(struct lookup_source *source);

#endif
