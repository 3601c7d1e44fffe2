/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The placement schemes and their parameters.  Each has a source file here. */
#ifndef HASHFIB_PLACEMENT_SCHEMES_H
#define HASHFIB_PLACEMENT_SCHEMES_H

#include "fib/engines/placement/placement.h"

enum {
	PARAM_HIT_SIZE = PARAM_SCHEME,
	PARAM_HIT_BITS,
	AP_PARAM_COUNT
};

extern const struct hashfib_param_info ap_hash_params[AP_PARAM_COUNT];
extern const struct scheme ap_hash_scheme;
extern const struct scheme ap_hash_e_scheme;

enum {
	PARAM_INDEX_SIZE = PARAM_SCHEME,
	PARAM_INDEX_WAYS,
	PARAM_CANDIDATES,
	DM_PARAM_COUNT
};

extern const struct hashfib_param_info dm_hash_params[DM_PARAM_COUNT];
extern const struct scheme dm_hash_scheme;

enum {
	PARAM_CHOICES = PARAM_SCHEME,
	D_LEFT_PARAM_COUNT
};

extern const struct hashfib_param_info d_left_params[D_LEFT_PARAM_COUNT];
extern const struct hashfib_param_info single_hash_params[PARAM_SCHEME];
extern const struct scheme d_left_scheme;
extern const struct scheme single_hash_scheme;

#endif
