/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernel for any processor, with vectors of one lane. */
#include "fib/engines/hashed/layout.h"

#define LANES 1
/* Fewer addresses than this are looked up one by one, without stages. */
#define MIN_STAGED 4

typedef uint32_t vec;
typedef bool mask;

struct slot_lanes {
	vec low;
	vec high;
};

hot_inline mask has_none(vec x, vec bits)
{
	return !(x & bits);
}

hot_inline mask has_any(vec x, vec bits)
{
	return x & bits;
}

hot_inline unsigned int lane_bits(mask m)
{
	return m;
}

/* This uses arithmetic, since a branch would often be mispredicted. */
hot_inline vec choose(mask m, vec yes, vec no)
{
	return no ^ ((yes ^ no) & -(vec)m);
}

hot_inline vec compress(mask m, vec x)
{
	(void)m;
	return x;
}

hot_inline vec expand(mask m, vec x)
{
	return x & -(vec)m;
}

hot_inline vec read_lanes(const void *base, const uint32_t *offsets,
			  unsigned int log)
{
	return packed_at(base, offsets[0], log);
}

hot_inline vec load_ipv4(const uint8_t *address)
{
	return ipv4_load(address);
}

hot_inline void load_ipv6(const uint8_t *address, vec *first, vec *second)
{
	*first = load_ipv4(address);
	*second = load_ipv4(address + sizeof(vec));
}

hot_inline vec multiply_high(vec x, uint32_t factor)
{
	return (uint32_t)((uint64_t)x * factor >> 32);
}

hot_inline vec count_low_bits(vec x)
{
	return count_bits(x);
}

hot_inline void load_slot_pairs(const uint64_t *slots, const uint32_t *numbers,
				struct slot_lanes pair[2])
{
#pragma GCC unroll 2
	for (size_t i = 0; i < 2; i++) {
		uint64_t slot = shared_load(&slots[numbers[0] + i]);

		pair[i] = (struct slot_lanes){ (vec)slot, slot >> 32 };
	}
}

#include "fib/engines/hashed/kernels/batch.h"

hot_inline struct batch_counts one_by_one(const struct family *family,
					  const struct region_header *region,
					  const uint8_t *addresses,
					  size_t count, uint32_t *values)
{
	const struct layout *layout = (const struct layout *)region;
	struct batch_counts counts = { 0 };

	for (size_t i = 0; i < count; i++) {
		struct address address = address_load(
			addresses + i * (family->width / 8), family->width);
		struct lookup_path path = probe_levels(
			layout, family, shared_load(&layout->levels), address);
		uint32_t leaf =
			path.leaf ? path.leaf : direct_leaf(layout, address);

		values[i] =
			leaf ? leaf - 1 : shared_load(&layout->default_value);
		counts.misses += values[i] == HASHFIB_NO_ROUTE;
		counts.fetches += path.fetches * layout->shape.choices;
	}
	return stash_apply(layout, family, addresses, count, values, counts);
}

/* This is not inlined, so that one lookup avoids the batch's stack frame. */
__attribute__((noinline)) static struct batch_counts
staged(bool ipv4, const struct region_header *region, const void *addresses,
       size_t count, uint32_t *values)
{
	return ipv4 ? lookup(&family_ipv4, region, addresses, count, values)
		    : lookup(&family_ipv6, region, addresses, count, values);
}

struct batch_counts lookup_scalar_ipv4(const struct region_header *region,
				       const void *addresses, size_t count,
				       uint32_t *values)
{
	if (count < MIN_STAGED)
		return one_by_one(&family_ipv4, region, addresses, count,
				  values);
	return staged(true, region, addresses, count, values);
}

struct batch_counts lookup_scalar_ipv6(const struct region_header *region,
				       const void *addresses, size_t count,
				       uint32_t *values)
{
	if (count >= MIN_STAGED)
		return staged(false, region, addresses, count, values);
	return one_by_one(&family_ipv6, region, addresses, count, values);
}
