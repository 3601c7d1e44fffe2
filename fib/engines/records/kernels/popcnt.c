/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The scalar kernel for x86 processors that have POPCNT. */
#define KERNELS records_popcnt
#include "fib/engines/records/kernels/bulk.h"
