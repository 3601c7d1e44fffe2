/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/common/compat.h"

#include "plugin/common/table_memory.h"
#include "plugin/common/settings.h"

DEFINE_MGROUP(HASHFIB, "hashfib");
DEFINE_MTYPE_STATIC(HASHFIB, HASHFIB_TABLES, "Tables and next hops");

static atomic_size_t used;
static bool cap_waived;

size_t meter_used(void)
{
	return atomic_load_explicit(&used, memory_order_relaxed);
}

void meter_waive(bool waived)
{
	cap_waived = waived;
}

bool meter_account(void *arg, ptrdiff_t bytes)
{
	size_t total = meter_used() + (size_t)bytes;

	if (bytes > 0 && !cap_waived && settings.max_memory &&
	    total > settings.max_memory)
		return false;
	atomic_store_explicit(&used, total, memory_order_relaxed);
	compat_memtype_set(MTYPE_HASHFIB_TABLES, total);
	return true;
}

void *meter_alloc(size_t bytes)
{
	void *memory;

	if (!meter_account(NULL, (ptrdiff_t)bytes))
		return NULL;
	memory = calloc(1, bytes);
	if (!memory)
		meter_account(NULL, -(ptrdiff_t)bytes);
	return memory;
}

void meter_free(void *memory, size_t bytes)
{
	if (!memory)
		return;
	free(memory);
	meter_account(NULL, -(ptrdiff_t)bytes);
}
