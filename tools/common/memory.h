/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Memory allocation for the command.  These functions die if memory runs out.
 */
#ifndef HASHFIB_TOOLS_COMMON_MEMORY_H
#define HASHFIB_TOOLS_COMMON_MEMORY_H

#include "tools/common/message.h"

/* Returns zeroed memory. */
void *xalloc(size_t size);

/* Resizes an array, which may be NULL, to `count` elements of `size` bytes. */
void *xresize(void *array, size_t count, size_t size);

/* Makes room in a growing array for the element at `index`. */
void *xgrow(void *array, size_t *capacity, size_t index, size_t size);

/* Formats a string, which the caller frees. */
char *xformat(const char *format, ...) PRINTF_LIKE(1);

#endif
