/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Sizes the rows, and assigns keys to them by the paper's Algorithm 1.  That
 * runs on the rows' loads alone, before the array exists, since the overflow
 * buffer is sized by the keys that it leaves over.
 */
#include <errno.h>

#include "fib/engines/progressive/rows.h"

/* Past this, a row's number or a count of keys would not fit 32 bits. */
#define MAX_KEYS (1U << 28)
#define RANKS (UINT8_MAX + 1)

/*
 * A setup leaves room for 1/HEADROOM more keys, both in the rows and in the
 * overflow buffer.  That many inserts, of any keys, then need no re-setup.
 */
#define HEADROOM 32
#define GROWING_HEADROOM 4
#define MIN_HEADROOM 4
/* The overflow buffer has two slots a key, so that its searches stay short. */
#define SPARES_A_KEY 2

static size_t pointer_bytes(const struct rows *rows)
{
	const struct array *shape = &rows->shape;

	return (size_t)shape->rows * (shape->probes - shape->functions.count) *
	       sizeof(uint32_t);
}

static void count_rows(struct rows *rows, size_t keys)
{
	const uint32_t *params = rows->env->params;
	size_t wanted = keys + MIN_HEADROOM +
			keys / (rows->growing ? GROWING_HEADROOM : HEADROOM);
	size_t hundredths_a_row = (size_t)params[ROWS_SIZE] * params[ROWS_LOAD];

	rows->shape.rows = params[ROWS_COUNT];
	if (rows->shape.rows)
		return;
	rows->shape.rows = DIV_UP(wanted * PERCENT, hundredths_a_row);
	rows->capacity = rows->shape.rows * hundredths_a_row / PERCENT;
}

int rows_init(struct rows *rows, struct engine_env *env,
	      const struct rows_spec *spec)
{
	struct array *shape = &rows->shape;
	bool chap = env->params[ROWS_CHAP];

	*rows = (struct rows){ .env = env, .growing = spec->enlarge };
	if (spec->keys > MAX_KEYS)
		return -ENOSPC;
	shape->functions = spec->functions;
	shape->probes = spec->functions.count * (chap ? 2 : 1);
	shape->body_words = spec->body_words;
	shape->row_size = env->params[ROWS_SIZE];
	for (unsigned int i = 0; i < spec->functions.count; i++)
		shape->seeds[i] = random_next(&env->random);
	count_rows(rows, spec->keys);
	rows->loads = memory_get(&env->memory, shape->rows);
	if (!rows->loads)
		return -ENOMEM;
	if (!chap)
		return 0;
	rows->pointers = memory_get(&env->memory, pointer_bytes(rows));
	rows->passed_over = memory_get(
		&env->memory, shape->rows * sizeof(*rows->passed_over));
	return rows->pointers && rows->passed_over ? 0 : -ENOMEM;
}

void rows_release(struct rows *rows)
{
	struct memory *memory = &rows->env->memory;

	if (!rows->array)
		memory_put(memory, rows->pointers, pointer_bytes(rows));
	memory_put(memory, rows->passed_over,
		   rows->shape.rows * sizeof(*rows->passed_over));
	memory_put(memory, rows->loads, rows->shape.rows);
}

static void sort_by_rank(const struct row_key *keys, size_t count,
			 uint32_t *order)
{
	uint32_t starts[RANKS + 1] = { 0 };

	for (size_t i = 0; i < count; i++)
		starts[keys[i].rank + 1]++;
	for (size_t rank = 1; rank < RANKS; rank++)
		starts[rank] += starts[rank - 1];
	for (size_t i = 0; i < count; i++)
		order[starts[keys[i].rank]++] = (uint32_t)i;
}

/* Places keys by the given probes.  Those left over stay in `order`. */
static size_t place_keys(struct rows *rows, struct row_key *keys,
			 uint32_t *order, size_t count, unsigned int probes)
{
	size_t left = 0;

	for (size_t i = 0; i < count; i++) {
		struct row_key key = keys[order[i]];

		key.probes &= probes;
		key.probe = rows_first_room(rows, &key);
		keys[order[i]].probe = key.probe;
		if (key.probe == OVERFLOWED)
			order[left++] = order[i];
		else
			rows->loads[rows_reach(rows, &key, key.probe)]++;
	}
	return left;
}

static void lay_out(struct rows *rows, size_t keys, size_t overflow,
		    size_t header_size)
{
	struct array *shape = &rows->shape;
	size_t slots;

	rows->overflow_capacity =
		overflow + keys / HEADROOM + MIN_HEADROOM +
		(rows->growing ? overflow / GROWING_HEADROOM : 0);
	shape->spares = rows->overflow_capacity * SPARES_A_KEY;
	slots = array_first_spare(shape) + shape->spares;
	shape->heads_at = ROUND_UP(header_size, CACHE_LINE);
	shape->bodies_at = shape->heads_at + slots * sizeof(uint64_t);
	shape->pointers_at =
		shape->bodies_at + slots * shape->body_words * sizeof(uint32_t);
	rows->bytes = shape->pointers_at + pointer_bytes(rows);
}

int rows_plan(struct rows *rows, struct row_key *keys, size_t count,
	      size_t header_size)
{
	unsigned int hashing = (1U << rows->shape.functions.count) - 1;
	struct memory *memory = &rows->env->memory;
	uint32_t *order = memory_get(memory, count * sizeof(*order));
	size_t left;

	if (!order)
		return -ENOMEM;
	sort_by_rank(keys, count, order);
	left = place_keys(rows, keys, order, count, hashing);
	/* Only now is it known which rows have room to be pointed to. */
	left = place_keys(rows, keys, order, left, ~hashing);
	memory_put(memory, order, count * sizeof(*order));
	lay_out(rows, count, left, header_size);
	return 0;
}

void rows_attach(struct rows *rows, void *block)
{
	rows->array = block;
	rows->shape.header = rows->array->header;
	*rows->array = rows->shape;
	if (rows->pointers) {
		memcpy(array_pointers(rows->array), rows->pointers,
		       pointer_bytes(rows));
		memory_put(&rows->env->memory, rows->pointers,
			   pointer_bytes(rows));
		rows->pointers = array_pointers(rows->array);
	}
	memset(rows->loads, 0, rows->shape.rows);
	rows->by_load[0] = rows->shape.rows;
}
