/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <errno.h>
#include <stdlib.h>

#include "fib/core/engine.h"
#include "fib/engines/placement/trial.h"
#include "fib/engines/placement/placement.h"

#define SEEDS 16
#define MAX_ENTRY_BITS 24
#define MAX_HIT_BITS 8
#define MAX_COUNT (1U << 26)
#define NO_SLOT UINT32_MAX
/* A record is its key's index in `keys` plus 1, since 0 is an empty slot. */
#define FIRST_RECORD 1

/* The result of one setup.  Member n has its key in keys[n - 1]. */
struct placed {
	struct placement p;
	uint64_t seed;
	uint64_t *keys;
};

struct hashfib_trial {
	const struct scheme *scheme;
	struct shape shape;
	uint32_t capacity;
	bool updatable;
	bool xor_alone;
	uint64_t random;
	struct memory memory;
	struct region_header region;
	uint64_t counters[FIGURE_COUNT];
	struct placed *placed;
};

static uint64_t digest(const struct hashfib_trial *trial,
		       const struct placed *placed, uint64_t key)
{
	uint64_t mixed = mix64(key ^ placed->seed);

	/* The bucket's hash sees only the low half of a key. */
	return trial->xor_alone ? mixed & top_bits(WORD_BITS) : mixed;
}

static void placed_free(struct placed *placed)
{
	if (!placed)
		return;
	placement_destroy(&placed->p);
	free(placed->p.index);
	free(placed->p.slots);
	free(placed->keys);
	free(placed);
}

static struct placed *placed_new(struct hashfib_trial *trial)
{
	const struct shape *shape = &trial->shape;
	struct placed *placed = calloc(1, sizeof(*placed));

	if (!placed)
		return NULL;
	placed->seed = random_next(&trial->random);
	placed->keys = calloc(trial->capacity + 1, sizeof(*placed->keys));
	placed->p = (struct placement){
		.shape = *shape,
		.capacity = trial->capacity,
		.memory = &trial->memory,
		.region = &trial->region,
		.index = calloc(
			packed_words(shape_entries(shape), shape->entry_log) +
				1,
			sizeof(uint32_t)),
		.slots = calloc(shape_slots(shape) + 1, sizeof(uint64_t)),
		.counters = trial->counters,
	};
	if (placement_init(&placed->p) || !placed->keys || !placed->p.index ||
	    !placed->p.slots) {
		placed_free(placed);
		return NULL;
	}
	return placed;
}

static int fill(const struct hashfib_trial *trial, struct placed *placed,
		const uint64_t *keys, size_t count)
{
	int error;

	for (size_t i = 0; i < count; i++) {
		placed->keys[i] = FIRST_RECORD + i;
		placement_stage(&placed->p, digest(trial, placed, keys[i]));
	}
	error = trial->scheme->setup(&placed->p);
	if (!error && trial->updatable)
		error = placement_commit(&placed->p, placed->keys);
	for (size_t i = 0; i < count; i++)
		placed->keys[i] = keys[i];
	return error;
}

static int setup(struct hashfib_trial *trial, const uint64_t *keys,
		 size_t count)
{
	int error = -ENOSPC;

	for (int i = 0; i < SEEDS && error == -ENOSPC; i++) {
		struct placed *placed = placed_new(trial);

		error = placed ? fill(trial, placed, keys, count) : -ENOMEM;
		placed_free(error ? placed : trial->placed);
		if (!error)
			trial->placed = placed;
	}
	return error;
}

/* Builds the shape.  The engine's own shows which options apply to it. */
static bool make_shape(const struct engine *engine,
		       const struct hashfib_trial_opts *opts, size_t count,
		       struct shape *shape)
{
	uint32_t params[MAX_PARAMS];
	uint32_t most_bits = MAX_HIT_BITS;

	for (size_t i = 0; i < engine->param_count; i++)
		params[i] = engine->params[i].preset;
	*shape = scheme_shape(engine->scheme, params, 1);
	if (shape->choices > 1)
		shape->choices = opts->ways;
	if (shape->ways > 1) {
		shape->ways = opts->ways;
		most_bits = MAX_ENTRY_BITS;
		if (opts->ways < 2 || opts->ways > MAX_WAYS)
			return false;
	}
	if (shape->ways) {
		if (!opts->entries || opts->entries > MAX_COUNT ||
		    !opts->entry_bits || opts->entry_bits > most_bits)
			return false;
		shape->part_entries = DIV_UP(opts->entries, shape->ways);
		shape->value_bits = opts->entry_bits;
		shape->candidates = opts->candidates;
	}
	if (!shape->choices || shape->choices > MAX_CHOICES)
		return false;
	/* Without a given size, aim at the least that could hold the keys. */
	shape->bucket_size = opts->bucket_size ? opts->bucket_size
					       : MIN(count / opts->buckets + 1,
						     MAX_BUCKET_SIZE);
	shape_finish(shape, opts->buckets);
	return true;
}

int hashfib_trial_new(struct hashfib_trial **trial,
		      const struct hashfib_trial_opts *opts,
		      const uint64_t *keys, size_t count)
{
	const struct engine *engine = engine_find(opts->scheme);
	struct hashfib_trial *made;
	struct shape shape;
	int error;

	*trial = NULL;
	if (!engine || !engine->scheme || !opts->buckets ||
	    opts->buckets > MAX_COUNT || opts->bucket_size > MAX_BUCKET_SIZE ||
	    MAX(count, opts->capacity) > MAX_COUNT ||
	    !make_shape(engine, opts, count, &shape))
		return -EINVAL;
	made = calloc(1, sizeof(*made));
	if (!made)
		return -ENOMEM;
	made->scheme = engine->scheme;
	made->shape = shape;
	made->capacity = MAX(count, opts->capacity);
	made->updatable = opts->bucket_size;
	made->xor_alone = opts->xor_alone && shape.ways > 1;
	made->random = opts->seed;
	error = setup(made, keys, count);
	if (error)
		free(made);
	else
		*trial = made;
	return error;
}

void hashfib_trial_free(struct hashfib_trial *trial)
{
	if (trial)
		placed_free(trial->placed);
	free(trial);
}

static int resetup_with(struct hashfib_trial *trial, uint64_t key)
{
	const struct placed *placed = trial->placed;
	uint64_t *keys = calloc(placed->p.count + 1, sizeof(*keys));
	size_t count = 0;
	int error;

	if (!keys)
		return -ENOMEM;
	for (size_t slot = 0; slot < shape_slots(&trial->shape); slot++)
		if (placed->p.slots[slot])
			keys[count++] = placed->keys[placed->p.slots[slot] -
						     FIRST_RECORD];
	keys[count++] = key;
	error = setup(trial, keys, count);
	free(keys);
	trial->counters[FIGURE_FORCED] += !error;
	return error;
}

int hashfib_trial_insert(struct hashfib_trial *trial, uint64_t key)
{
	struct placed *placed = trial->placed;
	uint32_t number = placement_next_member(&placed->p) - 1;
	enum figure step;
	int error = 0;

	if (!trial->updatable)
		return -EINVAL;
	if (placed->p.count == trial->capacity)
		return -ENOSPC;
	placed->keys[number] = key;
	step = trial->scheme->insert(&placed->p, digest(trial, placed, key),
				     FIRST_RECORD + number);
	if (step == FIGURE_BY_RESETUP)
		error = resetup_with(trial, key);
	trial->counters[error ? FIGURE_FAILED : FIGURE_ADDED]++;
	trial->counters[step] += !error;
	return error;
}

static uint32_t find(const struct hashfib_trial *trial, uint64_t key)
{
	const struct placed *placed = trial->placed;
	uint64_t hashed = digest(trial, placed, key);

	for (unsigned int choice = 0; choice < trial->shape.choices; choice++) {
		uint32_t first = shape_first_slot(
			&trial->shape, placed->p.index, hashed, choice);

		for (uint32_t slot = first;
		     slot < first + trial->shape.bucket_size; slot++) {
			uint64_t record = placed->p.slots[slot];

			if (record &&
			    placed->keys[record - FIRST_RECORD] == key)
				return slot;
		}
	}
	return NO_SLOT;
}

bool hashfib_trial_contains(const struct hashfib_trial *trial, uint64_t key)
{
	return find(trial, key) != NO_SLOT;
}

bool hashfib_trial_delete(struct hashfib_trial *trial, uint64_t key)
{
	uint64_t written = trial->counters[FIGURE_BYTES_WRITTEN];
	uint32_t slot = find(trial, key);

	if (slot == NO_SLOT)
		return false;
	placement_remove(&trial->placed->p, slot);
	trial->counters[FIGURE_BYTES_WRITTEN] = written;
	trial->counters[FIGURE_WITHDRAWN]++;
	return true;
}

int hashfib_trial_stats(const struct hashfib_trial *trial,
			struct hashfib_report **report)
{
	struct placement p = trial->placed->p;

	*report = report_new();
	if (!*report)
		return -ENOMEM;
	if (!trial->updatable)
		p.shape.bucket_size = MAX(placement_max_load(&p), 1);
	report_counters(*report, trial->counters);
	placement_stats(&p, trial->scheme, *report);
	return 0;
}
