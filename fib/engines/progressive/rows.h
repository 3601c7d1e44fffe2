/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The writer's side of an array (array.h).  A setup calls, in this order:
 *
 *	rows_init(), and rows_key() for each key
 *	rows_plan(), which gives each key its probe, and sizes the array
 *	rows_attach(), with a zeroed block of that size
 *	rows_add() or rows_add_spare() for each key
 *
 * Every change that a reader can see is one store, made after the region's
 * counter has advanced.  The caller must order these changes so that every
 * state between them gives right answers.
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
	/* The probes that it may use; none if it is too short to hash. */
	uint16_t probes;
	uint8_t extra;
	/* A setup places keys of lower rank first, and sets their `probe`. */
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
	/* CHAP's pointers.  They move into the array once that exists. */
	uint32_t *pointers;
	/* Counts the keys that passed over each row, for rows_hides(). */
	uint32_t *passed_over;
	/* The row at which the next search for a pointer's target starts. */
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

/* Returns 0, -ENOSPC or -ENOMEM.  Call rows_release() even after a failure. */
int rows_init(struct rows *rows, struct engine_env *env,
	      const struct rows_spec *spec);
/* Frees all but the array, which belongs to the caller. */
void rows_release(struct rows *rows);

/* Makes a key.  `known` is the mask of those `bits` that are not wildcards. */
struct row_key rows_key(const struct rows *rows, uint64_t bits, uint64_t known);

/* I-Mark places first the keys that can use the fewest functions. */
static inline uint8_t rank_by_choices(const struct row_key *key)
{
	return (uint8_t)__builtin_popcount(key->probes);
}

static inline bool may_take(const struct row_key *key, unsigned int probe)
{
	return key->probes >> probe & 1;
}

/* `header_size` is the size of the structure that embeds the array. */
int rows_plan(struct rows *rows, struct row_key *keys, size_t count,
	      size_t header_size);
void rows_attach(struct rows *rows, void *block);

/* Returns the row of a key's probe.  It first sets a pointer that is unset. */
uint32_t rows_reach(struct rows *rows, const struct row_key *key,
		    unsigned int probe);
/* Returns the key's first probe whose row has room, or OVERFLOWED. */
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
 * Tells whether some key passed over this row and lies behind the pointer of a
 * more specific function.  A prefix that covers that key cannot see it from its
 * own rows, so taking this row might break the order (progressive.h).
 */
static inline bool rows_hides(const struct rows *rows, unsigned int probe,
			      uint32_t row)
{
	return rows->passed_over && !follows_pointer(&rows->shape, probe) &&
	       rows->passed_over[row];
}

/* These add a key and return its slot.  The row or spare slot must be free. */
size_t rows_add(struct rows *rows, const struct row_key *key,
		unsigned int probe, const uint32_t *body);
size_t rows_add_spare(struct rows *rows, const struct row_key *key, size_t slot,
		      const uint32_t *body);
/* Takes the key out of its slot, and leaves `head` there. */
void rows_remove(struct rows *rows, const struct row_key *key, size_t slot,
		 uint64_t head);

/* These write a slot but update no count.  rows_write() needs an empty slot. */
void rows_write(struct rows *rows, size_t slot, uint64_t head,
		const uint32_t *body);
void rows_write_head(struct rows *rows, size_t slot, uint64_t head);

void rows_stats(const struct rows *rows, struct hashfib_report *report);

#endif
