/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernel for AVX2 and BMI2. */
#include "fib/engines/common/avx2.h"

#define KERNELS records_avx2
#include "fib/engines/records/kernels/bulk.h"
