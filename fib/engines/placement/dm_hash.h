/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef HASHFIB_PLACEMENT_DM_HASH_H
#define HASHFIB_PLACEMENT_DM_HASH_H

#include "fib/engines/placement/placement.h"

enum {
	PARAM_INDEX_SIZE = PARAM_SCHEME,
	PARAM_INDEX_WAYS,
	PARAM_CANDIDATES,
	DM_PARAM_COUNT
};

extern const struct hashfib_param_info dm_hash_params[DM_PARAM_COUNT];
extern const struct scheme dm_hash_scheme;

#endif
