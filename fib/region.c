/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "region.h"

struct region *region_new(struct memory *memory, size_t size)
{
	struct region *region = memory_get(memory, sizeof(*region));

	if (!region)
		return NULL;
	region->size = size;
	region->header = memory_get_aligned(memory, size);
	if (!region->header) {
		region_free(memory, region);
		return NULL;
	}
	return region;
}

void region_free(struct memory *memory, struct region *region)
{
	if (!region)
		return;
	memory_put_aligned(memory, region->header, region->size);
	memory_put(memory, region, sizeof(*region));
}
