/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernel for AVX2 and BMI2. */
#define KERNELS records_avx2
#define VECTOR_BYTES 32
#define HAVE_DIRECT_VECTORS

#include "records/kernel.h"
