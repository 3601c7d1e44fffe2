/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Lookups: the choice of a kernel, and the reader's half of the protocol in
 * region.h.  Each call first makes sure that the reader has the region that is
 * in force.  After that, local and live readers work alike.
 */
#include <errno.h>

#include "fib/core/table.h"

/* With fewer addresses than this, most lanes of a vector would be idle. */
#define MIN_VECTOR_BATCH 8

static const char *const kernel_names[KERNEL_COUNT] = {
	[KERNEL_AVX512] = "avx512",
	[KERNEL_AVX2] = "avx2",
	[KERNEL_SCALAR] = "scalar",
};

/* A processor that runs one kernel runs all those after it. */
static enum kernel fastest_kernel(void)
{
#ifdef __x86_64__
	if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi") ||
	    !__builtin_cpu_supports("bmi2"))
		return KERNEL_SCALAR;
	if (__builtin_cpu_supports("avx512f") &&
	    __builtin_cpu_supports("avx512bw"))
		return KERNEL_AVX512;
	return KERNEL_AVX2;
#else
	return KERNEL_SCALAR;
#endif
}

const char *hashfib_kernel_at(size_t index)
{
	size_t first = fastest_kernel();

	return index < KERNEL_COUNT - first ? kernel_names[first + index]
					    : NULL;
}

/* The kernel of a live reader that has no table at present. */
static struct batch_counts find_nothing(const struct region_header *region,
					const void *addresses, size_t count,
					uint32_t *values)
{
	(void)region;
	(void)addresses;
	for (size_t i = 0; i < count; i++)
		values[i] = HASHFIB_NO_ROUTE;
	return (struct batch_counts){ .misses = count };
}

static lookup_fn *kernel_of(const struct hashfib_reader *reader,
			    enum kernel kernel)
{
	return reader->engine
		       ? reader->engine->ops->kernel(reader->family, kernel)
		       : find_nothing;
}

/* time() reads one word of the vDSO, which costs less than any finer clock. */
hot_inline void begin_live_call(struct hashfib_reader *reader)
{
	struct live_link *link = reader->live;

	if (unlikely(shared_load(link->changes) != link->changes_seen ||
		     time(NULL) != link->second))
		link->refresh(reader);
	link->generation =
		link->first_generation + shared_load(link->region_generation);
}

static uint32_t lookup_live(struct hashfib_reader *reader, const void *address)
{
	begin_live_call(reader);
	return reader->single(reader, address);
}

static void use_single(struct hashfib_reader *reader, single_fn *single)
{
	reader->single = single;
	reader->lookup = reader->live ? lookup_live : single;
}

void reader_use_engine(struct hashfib_reader *reader,
		       const struct engine *engine)
{
	reader->engine = engine;
	reader->scalar = kernel_of(reader, KERNEL_SCALAR);
	reader->bulk = kernel_of(reader, reader->kernel);
	use_single(reader, reader_lookup);
}

void reader_init(struct hashfib_reader *reader, const struct family *family,
		 const struct engine *engine)
{
	reader->family = family;
	reader->address_size = family->width / 8;
	reader->kernel = fastest_kernel();
	reader_use_engine(reader, engine);
}

int hashfib_reader_set_kernel(struct hashfib_reader *reader, const char *name)
{
	for (enum kernel k = fastest_kernel(); name && k < KERNEL_COUNT; k++) {
		if (!strcmp(name, kernel_names[k])) {
			reader->kernel = k;
			reader_use_engine(reader, reader->engine);
			return 0;
		}
	}
	return -ENOTSUP;
}

/*
 * Tells the writer which region this reader uses, and then checks that it is
 * still the published one.  From then on the writer will not free it.
 */
static void hold_published(struct hashfib_reader *reader)
{
	struct region **published = &reader->fib->published;
	struct region *region;

	do {
		region = shared_load(published);
		__atomic_store_n(&reader->held, region, __ATOMIC_SEQ_CST);
	} while (region != __atomic_load_n(published, __ATOMIC_SEQ_CST));
	reader->header = region->header;
	use_single(reader, reader_lookup);
}

/* A region that is replaced later in the call stays intact, and so is safe. */
hot_inline void begin_call(struct hashfib_reader *reader)
{
	if (reader->live)
		begin_live_call(reader);
	else if (unlikely(shared_load(&reader->fib->published) != reader->held))
		hold_published(reader);
}

/* Returns false if an update overlapped the batch, which must be repeated. */
hot_inline bool try_batch(struct hashfib_reader *reader, lookup_fn *lookup,
			  const void *addresses, size_t size, uint32_t *values)
{
	struct batch_counts counts;
	uint64_t counter;

	counter = shared_load(&reader->header->counter);
	counts = lookup(reader->header, addresses, size, values);
	/* The kernel's loads all acquire, so none of them comes after this. */
	if (unlikely(shared_load(&reader->header->counter) != counter)) {
		reader_count(&reader->counts.retries, 1);
		return false;
	}
	reader_count(&reader->counts.hits, size - counts.misses);
	reader_count(&reader->counts.misses, counts.misses);
	reader_count(&reader->counts.fetches, counts.fetches);
	if (unlikely(counts.own[0] || counts.own[1]))
		for (size_t i = 0; i < OWN_COUNTS; i++)
			reader_count(&reader->counts.own[i], counts.own[i]);
	return true;
}

/*
 * Lets the following single lookups use the engine's single_fn.  The counter is
 * read first, and the region is then checked to be in force.  So if it is
 * replaced afterwards, reader_confirm() will see another counter.
 */
static void prepare_single(struct hashfib_reader *reader)
{
	const struct engine *engine = reader->engine;

	if (!engine || !engine->ops->single)
		return;
	reader->counter = shared_load(&reader->header->counter);
	if (!reader->live &&
	    shared_load(&reader->fib->published) != reader->held)
		use_single(reader, reader_lookup);
	else if (reader->single == reader_lookup)
		use_single(reader,
			   engine->ops->single(reader->header, reader->family,
					       reader->kernel));
}

uint32_t reader_lookup(struct hashfib_reader *reader, const void *address)
{
	uint32_t value;

	begin_call(reader);
	while (!try_batch(reader, reader->scalar, address, 1, &value))
		continue;
	prepare_single(reader);
	return value;
}

uint32_t hashfib_lookup(struct hashfib_reader *reader, const void *address)
{
	return reader->lookup(reader, address);
}

/* Halves a batch that fails, until it fits between a busy writer's updates. */
own_registers void look_up_in_batches(struct hashfib_reader *reader,
				      const char *next, size_t count,
				      uint32_t *values, size_t limit)
{
	while (count) {
		size_t size = MIN(count, limit);
		lookup_fn *lookup =
			size < MIN_VECTOR_BATCH ? reader->scalar : reader->bulk;

		if (!try_batch(reader, lookup, next, size, values)) {
			limit = DIV_UP(size, 2);
			continue;
		}
		limit = MIN(2 * limit, MAX_BATCH);
		next += size * reader->address_size;
		values += size;
		count -= size;
	}
}

void hashfib_lookup_bulk(struct hashfib_reader *reader, const void *addresses,
			 size_t count, uint32_t *values)
{
	if (count == 1) {
		*values = reader->lookup(reader, addresses);
		return;
	}
	begin_call(reader);
	if (count < MIN_VECTOR_BATCH || count > MAX_BATCH)
		look_up_in_batches(reader, addresses, count, values, MAX_BATCH);
	else if (!try_batch(reader, reader->bulk, addresses, count, values))
		look_up_in_batches(reader, addresses, count, values, count / 2);
}
