/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Puts keys into slots and takes them out, and keeps the counts up to date. */
#include <stdio.h>

#include "fib/engines/placement/placement.h"
#include "fib/engines/progressive/rows.h"

/* A new pointer leads to the emptiest of this many rows, taken in rotation. */
#define POINTER_CANDIDATES 64

static bool is_within(uint64_t mask, uint64_t other)
{
	return !(mask & ~other);
}

struct row_key rows_key(const struct rows *rows, uint64_t bits, uint64_t known)
{
	const struct hierarchy *functions = &rows->shape.functions;
	bool grouped = rows->env->params[ROWS_MODE] == MODE_GROUPED;
	struct row_key key = { .bits = bits };
	unsigned int group = 0;

	while (group < functions->count &&
	       !is_within(functions->masks[group], known))
		group++;
	for (unsigned int i = group; i < functions->count; i++)
		if (i == group ||
		    (!grouped &&
		     is_within(functions->masks[i], functions->masks[group])))
			key.probes |= 1U << i;
	if (rows->pointers)
		key.probes |= key.probes << functions->count;
	return key;
}

static uint32_t choose_target(struct rows *rows)
{
	uint32_t best = rows->cursor;

	for (uint32_t i = 0; i < MIN(POINTER_CANDIDATES, rows->shape.rows);
	     i++) {
		if (rows->loads[rows->cursor] < rows->loads[best])
			best = rows->cursor;
		rows->cursor = (rows->cursor + 1) % rows->shape.rows;
	}
	return best;
}

uint32_t rows_reach(struct rows *rows, const struct row_key *key,
		    unsigned int probe)
{
	unsigned int function = function_of(&rows->shape, probe);
	uint32_t *pointer;

	if (!follows_pointer(&rows->shape, probe))
		return array_hash(&rows->shape, function, key->bits);
	pointer = rows->pointers +
		  pointer_index(&rows->shape, function, key->bits);
	/* It leads to no key yet, so readers may see it at any time. */
	if (!*pointer)
		shared_store(pointer, choose_target(rows) + 1);
	return *pointer - 1;
}

unsigned int rows_first_room(struct rows *rows, const struct row_key *key)
{
	for (unsigned int probe = 0; probe < rows->shape.probes; probe++)
		if (may_take(key, probe) &&
		    rows_has_room(rows, rows_reach(rows, key, probe)))
			return probe;
	return OVERFLOWED;
}

void rows_write(struct rows *rows, size_t slot, uint64_t head,
		const uint32_t *body)
{
	uint32_t *words = array_body(rows->array, slot);

	/* A reader may still be reading the key that the slot last held. */
	region_advance(&rows->array->header);
	for (unsigned int i = 0; i < rows->shape.body_words; i++)
		shared_store(&words[i], body[i]);
	shared_store(array_head(rows->array, slot), head);
	rows->written += sizeof(head) + rows->shape.body_words * sizeof(*body);
}

void rows_write_head(struct rows *rows, size_t slot, uint64_t head)
{
	region_advance(&rows->array->header);
	shared_store(array_head(rows->array, slot), head);
	rows->written += sizeof(head);
}

static void count_passed_over(struct rows *rows, const struct row_key *key,
			      unsigned int function, int change)
{
	const struct hierarchy *functions = &rows->shape.functions;

	for (unsigned int i = function + 1; i < functions->count; i++)
		if (may_take(key, i) &&
		    functions->masks[i] != functions->masks[function])
			rows->passed_over[rows_reach(rows, key, i)] += change;
}

static void count_key(struct rows *rows, const struct row_key *key, size_t slot,
		      int change)
{
	unsigned int probe = head_probe(*array_head(rows->array, slot));
	uint8_t *load;

	rows->keys += change;
	if (key->probes)
		rows->by_group[__builtin_ctz(key->probes)] += change;
	else
		rows->unhashed += change;
	if (probe == OVERFLOWED) {
		rows->overflow += change;
		return;
	}
	load = &rows->loads[slot / rows->shape.row_size];
	rows->by_load[*load]--;
	*load += change;
	rows->by_load[*load]++;
	rows->by_probe[probe] += change;
	if (follows_pointer(&rows->shape, probe))
		count_passed_over(rows, key, function_of(&rows->shape, probe),
				  change);
}

size_t rows_add(struct rows *rows, const struct row_key *key,
		unsigned int probe, const uint32_t *body)
{
	uint32_t row = rows_reach(rows, key, probe);
	size_t first = (size_t)row * rows->shape.row_size;
	/* In a row that no key has left, this is the first empty slot. */
	unsigned int at = rows->loads[row];

	while (*array_head(rows->array, first + at) != HEAD_EMPTY)
		at = (at + 1) % rows->shape.row_size;
	rows_write(rows, first + at, head_of(key->bits, key->extra, probe),
		   body);
	count_key(rows, key, first + at, 1);
	return first + at;
}

size_t rows_add_spare(struct rows *rows, const struct row_key *key, size_t slot,
		      const uint32_t *body)
{
	rows_write(rows, slot, head_of(key->bits, key->extra, OVERFLOWED),
		   body);
	count_key(rows, key, slot, 1);
	return slot;
}

void rows_remove(struct rows *rows, const struct row_key *key, size_t slot,
		 uint64_t head)
{
	count_key(rows, key, slot, -1);
	rows_write_head(rows, slot, head);
}

static void report_hashing(const uint32_t *params,
			   struct hashfib_report *report)
{
	static const char *const modes[] = {
		[MODE_PROGRESSIVE] = "progressive",
		[MODE_GROUPED] = "grouped",
		[MODE_RESTRICTED] = "restricted",
	};
	char text[sizeof("progressive, I-Mark, CHAP")];

	snprintf(text, sizeof(text), "%s%s%s", modes[params[ROWS_MODE]],
		 params[ROWS_I_MARK] ? ", I-Mark" : "",
		 params[ROWS_CHAP] ? ", CHAP" : "");
	report_text(report, FIGURE_HASHING, text);
}

static void report_spread(const struct rows *rows,
			  struct hashfib_report *report)
{
	const struct array *shape = &rows->shape;
	double *ideal;

	report_bucket_loads(report, rows->by_load, shape->row_size + 1,
			    rows->keys - rows->overflow, shape->rows);
	ideal = report_histogram(report, FIGURE_PROBE_USE, rows->by_probe,
				 shape->probes);
	for (unsigned int i = 0; i < shape->functions.count; i++)
		ideal[i] = rows->by_group[i];
}

void rows_stats(const struct rows *rows, struct hashfib_report *report)
{
	const struct array *shape = &rows->shape;

	report_real(report, FIGURE_LOAD,
		    (double)PERCENT * (double)(rows->keys - rows->overflow) /
			    (double)array_first_spare(shape));
	report_hashing(rows->env->params, report);
	report_number(report, FIGURE_KEYS, rows->keys);
	if (rows->capacity)
		report_number(report, FIGURE_KEY_CAPACITY, rows->capacity);
	report_number(report, FIGURE_BUCKETS, shape->rows);
	report_number(report, FIGURE_BUCKET_SIZE, shape->row_size);
	report_number(report, FIGURE_HASH_FUNCTIONS, shape->functions.count);
	report_real(report, FIGURE_OVERFLOW,
		    (double)PERCENT * (double)rows->overflow /
			    (double)MAX(rows->keys, 1));
	report_number(report, FIGURE_OVERFLOW_KEYS, rows->overflow);
	report_number(report, FIGURE_UNHASHED_KEYS, rows->unhashed);
	report_number(report, FIGURE_OVERFLOW_CAPACITY,
		      rows->overflow_capacity);
	if (rows->env->params[ROWS_I_MARK])
		report_number(report, FIGURE_INDEPENDENT_KEYS,
			      rows->independent);
	report_spread(rows, report);
}
