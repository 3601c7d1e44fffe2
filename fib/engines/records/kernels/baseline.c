/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The scalar kernel for any processor. */
#define KERNELS records_baseline
#include "fib/engines/records/kernels/bulk.h"
