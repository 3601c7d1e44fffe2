/* SPDX-License-Identifier: GPL-2.0-or-later */
/* `hashfib lookup --live`: answers from the running router's table. */
#ifndef HASHFIB_CMD_LOOKUP_LIVE_H
#define HASHFIB_CMD_LOOKUP_LIVE_H

#include "tools/cmd/lookup/query.h"
#include "tools/common/instance.h"

/* With neither `vrf` nor `table`, the main table.  Dies if there is none. */
struct lookup_source live_source_open(const struct frr_instance *instance,
				      const char *vrf, uint32_t table);
void live_source_close(struct lookup_source *source);

#endif
