/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What tells a lookup which levels to probe: the header's set, and the guide.
 */
#include "hashed/hashed.h"

/* A count that gets here stays, and so does its level: that only costs time. */
#define STUCK UINT8_MAX

static unsigned int long_level_count(const struct family *family)
{
	return (family->width - family->gate) / family->stride - 1;
}

size_t guide_counts_size(const struct hashed *h)
{
	return (size_t)long_level_count(h->family) << h->guide_bits;
}

static uint32_t with_level(uint32_t levels, uint32_t bit, bool present)
{
	return present ? levels | bit : levels & ~bit;
}

static void count_long_key(struct hashed *h, struct address address,
			   unsigned int level, int change)
{
	const struct family *family = h->family;
	uint32_t *guide = (uint32_t *)h->layout + h->layout->guide_at;
	size_t entry = guide_entry(h->layout, family, address);
	uint8_t *count =
		&h->guide_counts[entry * long_level_count(family) +
				 (level - family->gate) / family->stride - 1];

	if (*count == STUCK)
		return;
	*count += change;
	packed_set(guide, entry, GUIDE_ENTRY_LOG,
		   with_level(packed_get(guide, entry, GUIDE_ENTRY_LOG),
			      family_level_bit(family, level), *count));
}

void guide_count_key(struct hashed *h, struct address address,
		     unsigned int level, int change)
{
	uint32_t *keys = &h->level_keys[level / h->family->stride];

	*keys += change;
	shared_store(&h->layout->levels,
		     with_level(h->layout->levels,
				family_level_bit(h->family, level), *keys));
	if (level > h->family->gate)
		count_long_key(h, address, level, change);
}
