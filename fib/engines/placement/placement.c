/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <errno.h>
#include <math.h>

#include "fib/engines/placement/placement.h"

/* The bytes of each of the writer's arrays. */
struct sizes {
	size_t members;
	size_t links;
	size_t owners;
	size_t loads;
	size_t groups;
};

static struct sizes sizes_of(const struct placement *p)
{
	size_t members = (size_t)p->capacity + 1;

	return (struct sizes){
		.members = members * sizeof(*p->members),
		.links = members * p->shape.ways * sizeof(*p->links),
		.owners = shape_slots(&p->shape) * sizeof(*p->owners),
		.loads = shape_buckets(&p->shape) * sizeof(*p->loads),
		.groups = shape_entries(&p->shape) * sizeof(*p->groups),
	};
}

struct shape scheme_shape(const struct scheme *scheme, const uint32_t *params,
			  size_t keys)
{
	struct shape shape = { .choices = 1,
			       .bucket_size = params[PARAM_BUCKET_SIZE] };

	if (scheme->shape)
		scheme->shape(&shape, params, keys);
	shape_finish(&shape,
		     DIV_UP(keys * PERCENT,
			    (size_t)shape.bucket_size * params[PARAM_LOAD]));
	return shape;
}

int placement_init(struct placement *p)
{
	struct sizes sizes = sizes_of(p);

	p->members = memory_get(p->memory, sizes.members);
	p->links = memory_get(p->memory, sizes.links);
	p->owners = memory_get(p->memory, sizes.owners);
	p->loads = memory_get(p->memory, sizes.loads);
	p->groups = memory_get(p->memory, sizes.groups);
	if (!p->members || !p->links || !p->owners || !p->loads || !p->groups)
		return -ENOMEM;
	p->work = WORK_UNLIMITED;
	p->load_counts[0] = shape_buckets(&p->shape);
	p->group_counts[0] = (uint32_t)shape_entries(&p->shape);
	return 0;
}

bool placement_get_scratch(struct placement *p, size_t size)
{
	p->progress.scratch = memory_get(p->memory, size);
	p->progress.scratch_size = size;
	return p->progress.scratch;
}

static void put_scratch(struct placement *p)
{
	memory_put(p->memory, p->progress.scratch, p->progress.scratch_size);
	p->progress.scratch = NULL;
}

void placement_destroy(struct placement *p)
{
	struct sizes sizes = sizes_of(p);

	put_scratch(p);
	memory_put(p->memory, p->members, sizes.members);
	memory_put(p->memory, p->links, sizes.links);
	memory_put(p->memory, p->owners, sizes.owners);
	memory_put(p->memory, p->loads, sizes.loads);
	memory_put(p->memory, p->groups, sizes.groups);
}

/* Removes a group from the histograms (-1), or adds it (1). */
static void count_group(struct placement *p, uint32_t entry, int change)
{
	uint32_t size = p->groups[entry].size;

	p->group_counts[MIN(size, GROUP_BINS - 1)] += change;
	if (size)
		p->function_counts[placement_entry(p, entry) % FUNCTION_BINS] +=
			change;
}

void placement_set_entry(struct placement *p, uint32_t entry, uint32_t value)
{
	count_group(p, entry, -1);
	packed_set(p->index, entry, p->shape.entry_log, value);
	count_group(p, entry, 1);
}

uint32_t placement_stage(struct placement *p, uint64_t key)
{
	uint32_t id = placement_next_member(p);

	if (p->first_free)
		p->first_free = p->members[id].slot;
	p->count++;
	p->members[id].key = key;
	for (unsigned int way = 0; way < p->shape.ways; way++) {
		uint32_t entry = shape_entry(&p->shape, key, way);

		count_group(p, entry, -1);
		*placement_link(p, id, way) = p->groups[entry].first;
		p->groups[entry].first = id;
		p->groups[entry].size++;
		count_group(p, entry, 1);
	}
	return id;
}

static void leave_groups(struct placement *p, uint32_t id)
{
	for (unsigned int way = 0; way < p->shape.ways; way++) {
		uint32_t entry =
			shape_entry(&p->shape, p->members[id].key, way);
		uint32_t *link = &p->groups[entry].first;

		while (*link != id)
			link = placement_link(p, *link, way);
		count_group(p, entry, -1);
		*link = *placement_link(p, id, way);
		p->groups[entry].size--;
		count_group(p, entry, 1);
	}
	p->members[id].slot = p->first_free;
	p->first_free = id;
	p->count--;
}

static void occupy(struct placement *p, uint32_t id, uint32_t bucket,
		   uint64_t record)
{
	uint32_t slot = bucket * p->shape.bucket_size;

	while (p->slots[slot])
		slot++;
	p->members[id].bucket = bucket;
	p->members[id].slot = slot;
	p->owners[slot] = id;
	shared_store(&p->slots[slot], record);
}

unsigned int placement_max_load(const struct placement *p)
{
	unsigned int load = MAX_LOAD;

	while (load && !p->load_counts[load])
		load--;
	return load;
}

uint32_t placement_largest_group(const struct placement *p)
{
	uint32_t largest = GROUP_BINS - 1;

	while (largest && !p->group_counts[largest])
		largest--;
	if (largest < GROUP_BINS - 1)
		return largest;
	for (size_t entry = 0; entry < shape_entries(&p->shape); entry++)
		largest = MAX(largest, p->groups[entry].size);
	return largest;
}

int placement_commit(struct placement *p, const uint64_t *records)
{
	put_scratch(p);
	if (placement_max_load(p) > p->shape.bucket_size)
		return -ENOSPC;
	while (p->progress.committed < p->count) {
		uint32_t id = p->progress.committed + 1;

		if (!work_take(&p->work, WORK_MISS))
			return -EAGAIN;
		occupy(p, id, p->members[id].bucket, records[id - 1]);
		p->progress.committed = id;
	}
	return 0;
}

void placement_add(struct placement *p, uint64_t key, uint64_t record,
		   uint32_t bucket)
{
	occupy(p, placement_stage(p, key), bucket, record);
	placement_add_load(p, bucket, 1);
	p->counters[FIGURE_BYTES_WRITTEN] += sizeof(record);
}

uint32_t placement_copy(struct placement *p, uint32_t id, uint32_t bucket)
{
	uint32_t old = p->members[id].slot;

	occupy(p, id, bucket, p->slots[old]);
	placement_add_load(p, bucket, 1);
	p->counters[FIGURE_BYTES_WRITTEN] += sizeof(*p->slots);
	p->counters[FIGURE_KEYS_MOVED]++;
	return old;
}

void placement_replace(struct placement *p, uint32_t slot, uint64_t record)
{
	shared_store(&p->slots[slot], record);
	p->counters[FIGURE_BYTES_WRITTEN] += sizeof(record);
}

/*
 * The slot is cleared, or else a withdrawn key would reappear once its group
 * returned to this hash function.
 */
void placement_vacate(struct placement *p, uint32_t slot)
{
	placement_replace(p, slot, 0);
	placement_add_load(p, slot / p->shape.bucket_size, -1);
}

void placement_remove(struct placement *p, uint32_t slot)
{
	leave_groups(p, p->owners[slot]);
	placement_vacate(p, slot);
}

void report_bucket_loads(struct hashfib_report *report, const uint32_t *counts,
			 size_t bins, uint32_t keys, uint32_t buckets)
{
	double *ideal =
		report_histogram(report, FIGURE_BUCKET_LOAD, counts, bins);
	uint32_t least = keys / buckets;
	uint32_t fuller = keys % buckets;

	ideal[least] = buckets - fuller;
	if (fuller)
		ideal[least + 1] = fuller;
}

void ideal_poisson_groups(double *ideal, size_t bins, double groups,
			  double mean)
{
	double expected = groups * exp(-mean);

	for (size_t size = 0; size + 1 < bins; size++) {
		ideal[size] = expected;
		groups -= expected;
		expected *= mean / (double)(size + 1);
	}
	ideal[bins - 1] = MAX(groups, 0);
}

static void report_groups(const struct placement *p,
			  struct hashfib_report *report)
{
	size_t bins = GROUP_BINS;

	while (bins > 1 && !p->group_counts[bins - 1])
		bins--;
	ideal_poisson_groups(report_histogram(report, FIGURE_GROUP_SIZE,
					      p->group_counts, bins),
			     bins, (double)shape_entries(&p->shape),
			     (double)p->count / p->shape.part_entries);
}

void placement_report_counters(struct hashfib_report *report,
			       const uint64_t *counters)
{
	static const enum figure own[] = {
		FIGURE_INTO_BUCKET,	  FIGURE_GROUP_MOVED,
		FIGURE_OTHER_GROUP_MOVED, FIGURE_KEYS_MOVED,
		FIGURE_BUCKETS_PROBED,	  FIGURE_MAPPING_READS,
	};

	report_some_counters(report, counters, own, ARRAY_SIZE(own));
}

void placement_stats(const struct placement *p, const struct scheme *scheme,
		     struct hashfib_report *report)
{
	placement_report_counters(report, p->counters);
	report_real(report, FIGURE_LOAD,
		    (double)PERCENT * p->count /
			    (double)shape_slots(&p->shape));
	report_number(report, FIGURE_KEYS, p->count);
	report_number(report, FIGURE_KEY_CAPACITY, p->capacity);
	report_number(report, FIGURE_BUCKETS, shape_buckets(&p->shape));
	report_number(report, FIGURE_BUCKET_SIZE, p->shape.bucket_size);
	report_number(report, FIGURE_INDEX_BITS,
		      shape_entries(&p->shape) * p->shape.value_bits);
	report_bucket_loads(report, p->load_counts, p->shape.bucket_size + 1,
			    p->count, shape_buckets(&p->shape));
	if (p->shape.ways)
		report_groups(p, report);
	if (scheme->stats)
		scheme->stats(p, report);
}
