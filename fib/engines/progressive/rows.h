/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The writer's side of an array (array.h).  A setup goes:
 *
 *	rows_init(), and rows_key() for each key
 *	rows_plan(), which gives each key its probe, and sizes the array
 *	rows_attach(), to a zeroed block of that size
 *	rows_add() or rows_add_spare() for each key
 *
 * Every change that a reader can see is one store, after an advance of the
 * counter.  The owner orders them so that each state gives right answers.
 */
#ifndef HASHFIB_PROGRESSIVE_ROWS_H
#define HASHFIB_PROGRESSIVE_ROWS_H

#include "fib/core/engine.h"
#include "fib/engines/progressive/array.h"

#define MAX_ROW_SIZE UINT8_MAX

enum rows_param {
	ROWS_SIZE,
	ROWS_LOAD,
	ROWS_COUNT,
	ROWS_MODE,
	ROWS_I_MARK,
	ROWS_CHAP,
	ROWS_PARAM_COUNT
};

enum mode {
	MODE_PROGRESSIVE,
	MODE_GROUPED,
	MODE_RESTRICTED,
};

struct row_key {
	uint64_t bits;
	/* A bit for each probe that it may take; none if it is too short. */
	uint16_t probes;
	uint8_t extra;
	/* For a setup, which places lower ranks first, and sets `probe`. */
	uint8_t rank;
	uint8_t probe;
};

struct rows {
	struct engine_env *env;
	/* The array's description, which exists before the array does. */
	struct array shape;
	struct array *array;
	size_t bytes;
	bool growing;
	uint8_t *loads;
	/* Under CHAP: the plan's pointers until there is an array. */
	uint32_t *pointers;
	/* Under CHAP: for rows_hides(). */
	uint32_t *passed_over;
	/* Where the search for a pointer's target goes on. */
	uint32_t cursor;
	/* The bytes stored into the array so far. */
	uint64_t written;

	size_t keys;
	size_t capacity; /* 0: the number of rows is fixed */
	size_t overflow;
	size_t overflow_capacity;
	size_t unhashed;
	size_t independent; /* the owner counts these */
	uint32_t by_load[MAX_ROW_SIZE + 1];
	uint32_t by_probe[MAX_PROBES];
	uint32_t by_group[MAX_FUNCTIONS];
};

struct rows_spec {
	struct hierarchy functions;
	unsigned int body_words;
	size_t keys;
	bool enlarge; /* more keys are likely to come */
};

/* rows_release() is due even if this fails. */
int rows_init(struct rows *rows, struct engine_env *env,
	      const struct rows_spec *spec);
/* The array is its owner's to free. */
void rows_release(struct rows *rows);

/* `known` picks those of `bits` that are no wildcards. */
struct row_key rows_key(const struct rows *rows, uint64_t bits, uint64_t known);

/* I-Mark's order: the fewer functions a key may use, the sooner it goes in. */
static inline uint8_t rank_by_choices(const struct row_key *key)
{
	return (uint8_t)__builtin_popcount(key->probes);
}

static inline bool may_take(const struct row_key *key, unsigned int probe)
{
	return key->probes >> probe & 1;
}

/* `header_size` is that of the owner's structure, which begins with the array.
 */
int rows_plan(struct rows *rows, struct row_key *keys, size_t count,
	      size_t header_size);
void rows_attach(struct rows *rows, void *block);

/* The row of a key's probe.  A pointer that is not yet set gets its target. */
uint32_t rows_reach(struct rows *rows, const struct row_key *key,
		    unsigned int probe);
/* The key's first probe whose row has room, or OVERFLOWED. */
unsigned int rows_first_room(struct rows *rows, const struct row_key *key);

static inline bool rows_has_room(const struct rows *rows, uint32_t row)
{
	return rows->loads[row] < rows->shape.row_size;
}

static inline bool rows_at_capacity(const struct rows *rows)
{
	return rows->capacity && rows->keys >= rows->capacity;
}

static inline bool rows_has_spare(const struct rows *rows)
{
	return rows->overflow < rows->overflow_capacity;
}

/*
 * Whether a key that passed over this row may lie behind a pointer of a more
 * specific function, where the keys of this probe cannot look for it.
 */
static inline bool rows_hides(const struct rows *rows, unsigned int probe,
			      uint32_t row)
{
	return rows->passed_over && !follows_pointer(&rows->shape, probe) &&
	       rows->passed_over[row];
}

/* Both return the slot.  The row has room, and the spare slot is empty. */
size_t rows_add(struct rows *rows, const struct row_key *key,
		unsigned int probe, const uint32_t *body);
size_t rows_add_spare(struct rows *rows, const struct row_key *key, size_t slot,
		      const uint32_t *body);
/* Takes the key out of its slot, and leaves `head` there. */
void rows_remove(struct rows *rows, const struct row_key *key, size_t slot,
		 uint64_t head);

/* Stores that count no key in or out.  A body needs a slot that holds none. */
void rows_write(struct rows *rows, size_t slot, uint64_t head,
		const uint32_t *body);
void rows_write_head(struct rows *rows, size_t slot, uint64_t head);

void rows_stats(const struct rows *rows, struct hashfib_report *report);

#endif
