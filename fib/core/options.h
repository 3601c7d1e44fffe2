/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads a caller's options, and the engine's parameters in their geometry. */
#ifndef HASHFIB_CORE_OPTIONS_H
#define HASHFIB_CORE_OPTIONS_H

#include "fib/hashfib.h"

/* The most parameters that an engine may have. */
#define MAX_PARAMS 8

struct engine_env;

/*
 * Copies a caller's options structure, which begins with its own size, into the
 * `size` bytes at `opts`.  The caller may have been built against another
 * release: missing members become zero, and unknown ones must be zero.
 * `first_size` is the structure's size in its first release, and `given` may be
 * NULL.  Returns NULL, or a sentence on what is wrong.
 */
const char *options_copy(void *opts, size_t size, const void *given,
			 size_t first_size);

/*
 * Copies `given` into `opts`, and sets the engine and its parameters in `env`.
 * Returns 0, or -EINVAL with an explanation in `why`.
 */
int options_read(const struct hashfib_opts *given, struct hashfib_opts *opts,
		 struct engine_env *env, char *why, size_t why_size);

/* Returns the options' fixed seed, or else random_seed(owner). */
uint64_t options_seed(const struct hashfib_opts *opts, const void *owner);

/* Writes the parameters in force as a geometry string. */
void options_geometry(const struct engine_env *env, char *text, size_t size);

#endif
