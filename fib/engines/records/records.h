/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The default engine: AP-Hash-E on the record layout, in which one bucket fetch
 * gives a key's leaf.  layout.h has the structure; this is the writer's side.
 *
 * An update first plans all of its changes, which can fail but alters no
 * answer, and then commits them, which cannot fail.
 */
#ifndef HASHFIB_RECORDS_RECORDS_H
#define HASHFIB_RECORDS_RECORDS_H

#include "fib/core/engine.h"
#include "fib/engines/records/buckets.h"
#include "fib/engines/records/lookup.h"

#define LEAF_WIDTHS (SLOT_LOG - BYTE_LOG + 1)
#define MAX_HASHED_SLOTS (1 + LONG_KEY_SLOTS + MAX_ROWS / 2 + MAX_LEAVES)
#define MAX_DIRECT_SLOTS (1 + DIRECT_LEAVES)

/* From so many routes, an IPv4 table is worth the memory of a direct HIT. */
#define DIRECT_FROM_ROUTES 16384

enum key_kind {
	DIRECT,
	HASHED,
	KEY_KINDS
};

struct records {
	struct engine_state state;
	const struct family *family;
	struct record_table *table;
	/* The geometry's; 0 if there are no direct keys. */
	unsigned int leaf_log;
	struct buckets buckets[KEY_KINDS];
	struct levels levels;
	/* For each bit of the filter, the keys that set it. */
	uint8_t *filter_counts;
	size_t filter_bits;
	/* The hashed records by the width of their leaves. */
	uint32_t width_counts[LEAF_WIDTHS];
	/* The routes that wait in hashed keys for wider direct leaves. */
	uint32_t waiting;

	/* The planned changes to direct keys, and the records for them. */
	struct direct_change *changes;
	uint64_t *images;
	size_t change_count;

	/* Percent of the usual room; above 100 where records would not fit. */
	uint32_t room_percent[KEY_KINDS];
	size_t routes_at_setup;
};

/* The least value that is too wide for direct leaves of 2^leaf_log bits. */
static inline uint64_t first_wide_value(unsigned int leaf_log)
{
	return top_bit(leaf_log) - 2;
}

static inline size_t filter_bits(const struct record_geometry *geometry)
{
	return (size_t)1 << (WORD_BITS - geometry->filter_shift);
}

/* setup.c */

int records_begin(struct engine_env *env, const struct engine_state *old_state,
		  const struct resetup *why, void **result);
int records_advance(void *arg, int64_t *work, struct engine_state **state);
void records_end(void *arg);
void records_destroy(struct engine_state *state);

/* update.c */

enum figure records_update(struct engine_state *state,
			   const struct route *route,
			   const struct resetup **why);
void records_expect(const struct engine_state *state,
		    const struct route *route);
/* Brings the entries under a prefix of up to SHORT_BITS in line with the store.
 */
void short_table_sync(struct records *records, struct address prefix,
		      unsigned int length);

/* hashed_keys.c */

struct hashed_change {
	struct address address;
	unsigned int level;
	/* The key's present record, or NO_RECORD. */
	uint32_t slot;
	/* Its new one; a size of 0 if it goes. */
	struct record_info info;
	bool moves;
	struct move move;
	uint64_t image[MAX_HASHED_SLOTS];
};

/* Returns the slot at which a key's record begins, provided that it exists. */
static inline uint32_t hashed_slot_of(const struct record_table *table,
				      struct hashed_key key)
{
	const struct record_geometry *geometry = &table->geometry;
	uint32_t record = hashed_record(geometry, key,
					hashed_entry(table, geometry, key));

	return (record - geometry->buckets_at) / SLOT_BYTES;
}

/* The slots of the record that holds all of a cell. */
unsigned int hashed_cell_slots(const struct family *family,
			       const struct cell *cell);
/* Plans for a key to have the routes of `cell`, which may be NULL. */
enum figure hashed_plan(struct records *records, struct hashed_change *change,
			struct address address, unsigned int level,
			const struct cell *cell);
void hashed_commit(struct records *records, struct hashed_change *change);

/* direct_keys.c */

/* The memory for `changes` and `images`, which is one block. */
size_t direct_changes_bytes(unsigned int leaf_log);
int direct_changes_init(struct records *records);
/* Plans for the keys under a prefix of /9 to /24 to follow the store. */
enum figure direct_plan(struct records *records, const struct route *route);
/* The same for one /16 of a setup, from its painted leaves. */
enum figure direct_plan_block(struct records *records, uint32_t block,
			      const uint64_t *leaves);
void direct_commit(struct records *records);
void direct_cancel(struct records *records);

/* The slot of a key's record, or NO_RECORD if its entry holds a leaf. */
uint32_t direct_slot_of(const struct records *records, uint32_t key);
/*
 * The first slot of the record for these leaves.  A run can end only at the
 * `places`, which include the last, and no other leaf is read.
 */
uint64_t direct_run_ends(const uint64_t *leaves, uint64_t places);
#define ALL_PLACES UINT64_MAX

static inline unsigned int direct_slots(unsigned int runs,
					unsigned int leaf_log)
{
	return 1 + DIV_UP(runs << leaf_log, SLOT_BITS);
}

/* The lookup functions for one instruction set (kernel.h). */
struct record_kernels {
	lookup_fn *bulk_ipv4;
	lookup_fn *bulk_ipv6;
	/* For tables without direct keys, and for each width of direct leaves.
	 */
	single_fn *single_ipv4;
	single_fn *single_ipv6;
	single_fn *single_direct[LEAF_WIDTHS];
};

extern const struct record_kernels records_baseline, records_popcnt,
	records_avx2, records_avx512;

/* figures.c */

void records_stats(const struct engine_state *state,
		   struct hashfib_report *report);
void records_explain(const struct engine_state *state, struct address address,
		     struct hashfib_report *report);

#endif
