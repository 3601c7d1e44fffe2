/* SPDX-License-Identifier: GPL-2.0-or-later */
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

#endif
