/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernel for AVX-512 F and BW. */
#include "fib/engines/common/avx512.h"

#define KERNELS records_avx512
#include "fib/engines/records/kernels/bulk.h"
