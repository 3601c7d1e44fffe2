/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads a caller's options. */
#ifndef HASHFIB_CORE_OPTIONS_H
#define HASHFIB_CORE_OPTIONS_H

#include "fib/hashfib.h"

#define MAX_PARAMS 8

struct engine_env;

/*
 * Copies a caller's structure that begins with its size, of which the first
 * release had `first_size`.  `given` may be NULL.  Returns the fault, or NULL.
 */
const char *options_copy(void *opts, size_t size, const void *given,
			 size_t first_size);
/* Reads a caller's options, of any release.  `why` is as for snprintf(). */
int options_read(const struct hashfib_opts *given, struct hashfib_opts *opts,
		 struct engine_env *env, char *why, size_t why_size);
/* The options' seed, or else one from random_seed(owner). */
uint64_t options_seed(const struct hashfib_opts *opts, const void *owner);
/* The parameters in force, as options_read() takes them. */
void options_geometry(const struct engine_env *env, char *text, size_t size);

#endif
