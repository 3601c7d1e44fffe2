/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef HASHFIB_PLACEMENT_D_LEFT_H
#define HASHFIB_PLACEMENT_D_LEFT_H

#include "fib/engines/placement/placement.h"

enum {
	PARAM_CHOICES = PARAM_SCHEME,
	D_LEFT_PARAM_COUNT
};

extern const struct hashfib_param_info d_left_params[D_LEFT_PARAM_COUNT];
extern const struct hashfib_param_info single_hash_params[PARAM_SCHEME];
extern const struct scheme d_left_scheme;
extern const struct scheme single_hash_scheme;

#endif
