/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Generates the kernels of an engine that looks up one address at a time:
 *
 *	hot_inline uint32_t find(const struct region_header *region,
 *				 const struct family *family,
 *				 struct address address,
 *				 struct batch_counts *counts) { ... }
 *	SCALAR_KERNELS(my_kernel, find)
 *
 * `find` returns the value or HASHFIB_NO_ROUTE, and adds to the counts other
 * than the misses.  my_kernel() is then the engine's engine_ops.kernel.
 */
#ifndef HASHFIB_COMMON_SCALAR_H
#define HASHFIB_COMMON_SCALAR_H

#include "fib/core/engine.h"

#define SCALAR_KERNEL(name, find, family)                                      \
	static struct batch_counts name(const struct region_header *region,    \
					const void *addresses, size_t count,   \
					uint32_t *values)                      \
	{                                                                      \
		const uint8_t *next = addresses;                               \
		struct batch_counts counts = { 0 };                            \
                                                                               \
		for (size_t i = 0; i < count; i++) {                           \
			values[i] = find(region, &(family),                    \
					 address_load(next, (family).width),   \
					 &counts);                             \
			counts.misses += values[i] == HASHFIB_NO_ROUTE;        \
			next += (family).width / 8;                            \
		}                                                              \
		return counts;                                                 \
	}

#define SCALAR_KERNELS(name, find)                                             \
	SCALAR_KERNEL(name##_ipv4, find, family_ipv4)                          \
	SCALAR_KERNEL(name##_ipv6, find, family_ipv6)                          \
	static lookup_fn *name(const struct family *family,                    \
			       enum kernel kernel)                             \
	{                                                                      \
		(void)kernel;                                                  \
		return family->width == IPV4_BITS ? name##_ipv4 : name##_ipv6; \
	}

#endif
