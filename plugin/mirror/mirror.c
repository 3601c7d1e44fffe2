/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/mirror/mirror.h"
#include "plugin/common/debug.h"
#include "plugin/common/table_memory.h"
#include "plugin/mirror/resetups.h"
#include "plugin/mirror/table.h"

PREDECL_RBTREE_UNIQ(mirrors);

struct mirror {
	struct mirrors_item item;
	struct mirror_id id;
	bool pinned;
	struct table tables[MIRROR_FAMILIES];
};

static int compare_mirrors(const struct mirror *left,
			   const struct mirror *right)
{
	return mirror_id_compare(&left->id, &right->id);
}

DECLARE_RBTREE_UNIQ(mirrors, struct mirror, item, compare_mirrors);

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct mirrors_head mirrors = INIT_RBTREE_UNIQ(mirrors);
static bool is_open;
/* A rebuild has emptied a table, which any new mirror may stand for. */
static bool refilling;

/*
 * Set when a route came for a table whose mirror could not be made.  Which one
 * it was cannot be remembered, so every later mirror starts out of sync.
 */
static int lost_error;

static struct mirror *find_mirror(const struct mirror_id *id)
{
	struct mirror key;

	key.id = *id;
	return mirrors_find(&mirrors, &key);
}

/* NULL if there is no such mirror. */
static struct table *find_table(const struct route_key *key)
{
	struct mirror *mirror = find_mirror(&key->id);

	return mirror ? &mirror->tables[mirror_family_of(&key->prefix)] : NULL;
}

static bool is_filling(const struct table *table)
{
	return refilling && !table->kept;
}

/* Outside the cap, so that a table past it can be marked out of sync. */
static struct mirror *get_mirror(const struct mirror_id *id)
{
	struct mirror *mirror = find_mirror(id);

	if (mirror)
		return mirror;
	mirror = calloc(1, sizeof(*mirror));
	if (!mirror)
		return NULL;
	mirror->id = *id;
	for (int family = 0; family < MIRROR_FAMILIES; family++)
		mirror->tables[family].error = lost_error;
	mirrors_add(&mirrors, mirror);
	return mirror;
}

static void free_mirror(struct mirror *mirror)
{
	mirrors_del(&mirrors, mirror);
	for (int family = 0; family < MIRROR_FAMILIES; family++)
		table_empty(&mirror->tables[family]);
	free(mirror);
}

/* A mirror goes with its last route, as when its VRF is deleted. */
static void put_mirror(struct mirror *mirror)
{
	if (!mirror || mirror->pinned)
		return;
	for (int family = 0; family < MIRROR_FAMILIES; family++) {
		const struct table *table = &mirror->tables[family];

		if (table->sets.count || table->shared.held ||
		    (table->error && !lost_error))
			return;
	}
	free_mirror(mirror);
}

/* Returns an error only for the update that puts the table out of sync. */
static int update(const struct route_key *key, const struct hops *hops)
{
	enum mirror_family family = mirror_family_of(&key->prefix);
	struct mirror *mirror =
		hops->count ? get_mirror(&key->id) : find_mirror(&key->id);
	struct table *table;
	int error;

	if (!mirror) {
		if (!hops->count || lost_error)
			return 0;
		lost_error = -ENOMEM;
		return lost_error;
	}
	if (hops->count)
		mirror->id.vrf = key->id.vrf;
	table = &mirror->tables[family];
	/* Each further try could cost a re-setup, and delay zebra's routes. */
	if (table->error)
		return 0;
	error = table_open(table, family);
	if (!error)
		error = table_set(table, key, hops);
	table->error = error;
	if (error)
		publish_state(table);
	put_mirror(mirror);
	return error;
}

struct key_words {
	char text[2 * PREFIX_STRLEN];
};

static struct key_words key_words(const struct route_key *key)
{
	struct key_words words;
	char prefix[PREFIX_STRLEN];

	snprintf(words.text, sizeof(words.text), "%s in table %u of VRF %u",
		 prefix2str(&key->prefix, prefix, sizeof(prefix)),
		 key->id.table, key->id.vrf);
	return words;
}

/* After the lock is let go: a log may be slow. */
static void log_failure(const struct route_key *key, int error)
{
	char prefix[PREFIX_STRLEN];

	zlog_err(
		"hashfib: %s table %u of VRF %u is out of sync from %s on: %s; routing is not affected, and `hashfib resetup [max-memory SIZE]` rebuilds it",
		key->prefix.family == AF_INET ? "IPv4" : "IPv6", key->id.table,
		key->id.vrf, prefix2str(&key->prefix, prefix, sizeof(prefix)),
		hashfib_strerror(error));
}

void mirror_set_route(const struct route_key *key, const struct hops *hops)
{
	bool taken;
	int error;

	pthread_mutex_lock(&lock);
	taken = is_open;
	error = taken ? update(key, hops) : 0;
	pthread_mutex_unlock(&lock);
	if (taken)
		debug_log(DEBUG_ROUTES, "%s: %zu next hops from the dataplane",
			  key_words(key).text, hops->count);
	if (error)
		log_failure(key, error);
}

void mirror_correct(const struct route_key *key, const struct hops *hops)
{
	struct table *table;
	bool differs;
	int error = 0;

	pthread_mutex_lock(&lock);
	table = find_table(key);
	differs = is_open && !(table && table->error) &&
		  table_compare(table, &key->prefix, hops) != MIRROR_SAME;
	if (differs) {
		error = update(key, hops);
		/* The update may have made the mirror, or freed it. */
		table = find_table(key);
		if (table && !is_filling(table))
			table->corrections++;
	}
	pthread_mutex_unlock(&lock);
	if (differs)
		debug_log(DEBUG_ROUTES, "%s: %zu next hops from the RIB",
			  key_words(key).text, hops->count);
	if (error)
		log_failure(key, error);
}

void mirror_skip_route(const struct route_key *key)
{
	struct table *table;

	pthread_mutex_lock(&lock);
	table = find_table(key);
	if (table)
		table->source_specific++;
	pthread_mutex_unlock(&lock);
}

enum mirror_verdict mirror_compare(const struct route_key *key,
				   const struct hops *hops, bool *out_of_sync)
{
	const struct table *table;
	enum mirror_verdict verdict;

	pthread_mutex_lock(&lock);
	table = find_table(key);
	verdict = table_compare(table, &key->prefix, hops);
	if (out_of_sync)
		*out_of_sync = table && table->error;
	pthread_mutex_unlock(&lock);
	return verdict;
}

void mirror_read(const struct route_key *key, struct hops *hops)
{
	pthread_mutex_lock(&lock);
	table_read(find_table(key), &key->prefix, hops);
	pthread_mutex_unlock(&lock);
}

uint64_t mirror_scan(const struct mirror_id *id, enum mirror_family family,
		     uint64_t cursor, struct prefix_batch *batch)
{
	const struct mirror *mirror;

	batch->count = 0;
	pthread_mutex_lock(&lock);
	mirror = find_mirror(id);
	cursor = mirror ? table_scan(&mirror->tables[family], family, cursor,
				     batch)
			: 0;
	pthread_mutex_unlock(&lock);
	return cursor;
}

void mirror_drop(const struct mirror_id *id, enum mirror_family family)
{
	struct mirror *mirror;

	pthread_mutex_lock(&lock);
	mirror = find_mirror(id);
	if (mirror) {
		table_empty(&mirror->tables[family]);
		/* It has all of zebra's routes, which are none. */
		mirror->tables[family].kept = true;
	}
	put_mirror(mirror);
	pthread_mutex_unlock(&lock);
}

void mirror_begin_rebuild(const struct settings *wanted, bool afresh)
{
	struct mirror *mirror;
	bool was_refilling;

	pthread_mutex_lock(&lock);
	was_refilling = refilling;
	settings = *wanted;
	afresh |= settings.max_memory && meter_used() > settings.max_memory;
	frr_each_safe(mirrors, &mirrors, mirror) {
		for (int family = 0; family < MIRROR_FAMILIES; family++) {
			struct table *table = &mirror->tables[family];

			if (afresh || table->error) {
				table_empty(table);
				refilling = true;
			} else if (!was_refilling) {
				table->kept = true;
			}
		}
		put_mirror(mirror);
	}
	refilling |= lost_error != 0;
	lost_error = 0;
	pthread_mutex_unlock(&lock);
}

void mirror_end_rebuild(void)
{
	pthread_mutex_lock(&lock);
	refilling = false;
	pthread_mutex_unlock(&lock);
	resetups_start_all();
}

void mirror_each_table(mirror_visit_fn *visit, void *arg)
{
	struct mirror *mirror;

	pthread_mutex_lock(&lock);
	frr_each_safe(mirrors, &mirrors, mirror) {
		for (int family = 0; family < MIRROR_FAMILIES; family++)
			visit(arg, &(struct mirror_place){
					   &mirror->id, family,
					   &mirror->tables[family] });
		put_mirror(mirror);
	}
	pthread_mutex_unlock(&lock);
}

void mirror_with_table(const struct mirror_id *id, enum mirror_family family,
		       mirror_visit_fn *visit, void *arg)
{
	struct mirror *mirror;

	pthread_mutex_lock(&lock);
	mirror = find_mirror(id);
	if (mirror)
		visit(arg, &(struct mirror_place){ &mirror->id, family,
						   &mirror->tables[family] });
	pthread_mutex_unlock(&lock);
}

void mirror_with_lock(void (*call)(void *arg), void *arg)
{
	pthread_mutex_lock(&lock);
	call(arg);
	pthread_mutex_unlock(&lock);
}

void mirror_hold(const struct mirror_id *id)
{
	struct mirror *mirror;

	pthread_mutex_lock(&lock);
	mirror = get_mirror(id);
	for (int family = 0; mirror && family < MIRROR_FAMILIES; family++) {
		mirror->tables[family].shared.held = true;
		mirror->tables[family].shared.owner = id->vrf;
	}
	pthread_mutex_unlock(&lock);
}

size_t mirror_count_failed(void)
{
	struct mirror *mirror;
	size_t count = 0;

	pthread_mutex_lock(&lock);
	frr_each(mirrors, &mirrors, mirror)
		for (int family = 0; family < MIRROR_FAMILIES; family++)
			count += mirror->tables[family].error != 0;
	pthread_mutex_unlock(&lock);
	return count;
}

bool mirror_is_busy(void)
{
	if (pthread_mutex_trylock(&lock) != 0)
		return true;
	pthread_mutex_unlock(&lock);
	return false;
}

struct visit {
	struct mirror *mirror;
	struct table *table;
	bool was_open;
};

/* Takes the lock and opens a table for a command; end_visit() must follow. */
static int begin_visit(const struct mirror_id *id, enum mirror_family family,
		       struct visit *visit)
{
	pthread_mutex_lock(&lock);
	meter_waive(true);
	visit->mirror = get_mirror(id);
	if (!visit->mirror)
		return -ENOMEM;
	visit->table = &visit->mirror->tables[family];
	visit->was_open = visit->table->fib != NULL;
	return table_open(visit->table, family);
}

static void end_visit(const struct visit *visit)
{
	/* The room under a cap is for routes. */
	if (visit->mirror && !visit->was_open && settings.max_memory) {
		hashfib_free(visit->table->fib);
		visit->table->fib = NULL;
	}
	put_mirror(visit->mirror);
	meter_waive(false);
	pthread_mutex_unlock(&lock);
}

static struct mirror_status status_of(const struct table *table)
{
	bool filling = is_filling(table);

	return (struct mirror_status){
		.fault = table->error ? hashfib_strerror(table->error)
			 : filling    ? "being rebuilt from the RIB"
				      : NULL,
		.rebuilding = filling && !table->error,
		.corrections = table->corrections,
		.hop_sets = table->sets.count,
		.source_specific = table->source_specific,
	};
}

int mirror_open(const struct mirror_id *pinned)
{
	struct mirror *mirror;

	pthread_mutex_lock(&lock);
	mirror = get_mirror(pinned);
	if (mirror)
		mirror->pinned = true;
	is_open = mirror != NULL;
	pthread_mutex_unlock(&lock);
	return mirror ? 0 : -ENOMEM;
}

struct mirror_id *mirror_list(size_t *count)
{
	struct mirror *mirror;
	struct mirror_id *ids;

	*count = 0;
	pthread_mutex_lock(&lock);
	/* One more, since calloc() may give NULL for none. */
	ids = calloc(mirrors_count(&mirrors) + 1, sizeof(*ids));
	if (ids) {
		frr_each(mirrors, &mirrors, mirror)
			ids[(*count)++] = mirror->id;
	}
	pthread_mutex_unlock(&lock);
	return ids;
}

int mirror_snapshot(const struct mirror_id *id, enum mirror_family family,
		    struct mirror_snapshot *snapshot)
{
	struct visit visit;
	int error = begin_visit(id, family, &visit);

	if (!error) {
		snapshot->status = status_of(visit.table);
		error = hashfib_stats(visit.table->fib, &snapshot->report);
	}
	end_visit(&visit);
	return error;
}

int mirror_lookup(const struct mirror_id *id, const struct prefix *address,
		  struct mirror_answer *answer)
{
	enum mirror_family family = mirror_family_of(address);
	struct visit visit;
	int error = begin_visit(id, family, &visit);

	if (!error) {
		answer->status = status_of(visit.table);
		error = table_look_up(visit.table, address, answer);
	}
	end_visit(&visit);
	return error;
}

void mirror_clear_statistics(void)
{
	struct mirror *mirror;

	pthread_mutex_lock(&lock);
	frr_each(mirrors, &mirrors, mirror) {
		for (int family = 0; family < MIRROR_FAMILIES; family++) {
			struct table *table = &mirror->tables[family];

			table->source_specific = 0;
			table->corrections = 0;
			if (table->fib)
				hashfib_stats_clear(table->fib);
		}
	}
	pthread_mutex_unlock(&lock);
}

void mirror_close(void)
{
	struct mirror *mirror;

	pthread_mutex_lock(&lock);
	is_open = false;
	refilling = false;
	lost_error = 0;
	while ((mirror = mirrors_first(&mirrors)))
		free_mirror(mirror);
	pthread_mutex_unlock(&lock);
}
