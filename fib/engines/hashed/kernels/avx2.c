/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernel for AVX2 and BMI2: 8 addresses a vector. */
#include "fib/engines/common/avx2.h"

#include "fib/engines/hashed/kernels/batch.h"

struct batch_counts lookup_avx2_ipv4(const struct region_header *region,
				     const void *addresses, size_t count,
				     uint32_t *values)
{
	return lookup(&family_ipv4, region, addresses, count, values);
}

struct batch_counts lookup_avx2_ipv6(const struct region_header *region,
				     const void *addresses, size_t count,
				     uint32_t *values)
{
	return lookup(&family_ipv6, region, addresses, count, values);
}
