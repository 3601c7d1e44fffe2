/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "mirror.h"
#include "hopsets.h"
#include "meter.h"
#include "settings.h"

PREDECL_RBTREE_UNIQ(mirrors);

struct table {
	/* Made with the first route, or the first look at it. */
	struct hashfib *fib;
	struct hopsets sets;
	int error;
	uint64_t source_specific;
};

struct mirror {
	struct mirrors_item item;
	struct mirror_id id;
	bool pinned;
	struct table tables[MIRROR_FAMILIES];
};

static int compare_mirrors(const struct mirror *left,
			   const struct mirror *right)
{
	if (left->id.namespace != right->id.namespace)
		return numcmp(left->id.namespace, right->id.namespace);
	return numcmp(left->id.table, right->id.table);
}

DECLARE_RBTREE_UNIQ(mirrors, struct mirror, item, compare_mirrors);

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct mirrors_head mirrors = INIT_RBTREE_UNIQ(mirrors);

/*
 * Set when a route came for a table whose mirror could not be made.  Which one
 * it was cannot be remembered, so every later mirror starts out of sync.
 */
static int lost_error;

static enum mirror_family family_of(const struct prefix *prefix)
{
	return prefix->family == AF_INET ? MIRROR_IPV4 : MIRROR_IPV6;
}

/* Outside the cap, so that a table past it can be marked out of sync. */
static struct mirror *get_mirror(const struct mirror_id *id)
{
	struct mirror key = { .id = *id };
	struct mirror *mirror = mirrors_find(&mirrors, &key);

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
	for (int family = 0; family < MIRROR_FAMILIES; family++) {
		hashfib_free(mirror->tables[family].fib);
		hopsets_clear(&mirror->tables[family].sets);
	}
	free(mirror);
}

/* A mirror goes with its last route, as when its VRF is deleted. */
static void put_mirror(struct mirror *mirror)
{
	if (!mirror || mirror->pinned)
		return;
	for (int family = 0; family < MIRROR_FAMILIES; family++) {
		const struct table *table = &mirror->tables[family];

		if (table->sets.count || (table->error && !lost_error))
			return;
	}
	free_mirror(mirror);
}

static int open_table(struct mirror *mirror, enum mirror_family family)
{
	struct hashfib_opts opts;

	if (mirror->tables[family].fib)
		return 0;
	opts = settings_table_opts();
	opts.account = meter_account;
	return hashfib_new(&mirror->tables[family].fib,
			   family == MIRROR_IPV4 ? HASHFIB_IPV4 : HASHFIB_IPV6,
			   &opts);
}

/* The new set is there before the route moves, and the old one until after. */
static int change_route(struct table *table, const struct prefix *prefix,
			const struct hops *hops)
{
	uint32_t old = HASHFIB_NO_ROUTE;
	uint32_t value;
	int result;

	if (hops) {
		result = hopsets_acquire(&table->sets, hops, &value);
		if (result < 0)
			return result;
		result = hashfib_insert(table->fib, &prefix->u,
					prefix->prefixlen, value, &old);
		if (result < 0)
			hopsets_release(&table->sets, value);
	} else {
		result = hashfib_delete(table->fib, &prefix->u,
					prefix->prefixlen, &old);
	}
	if (result >= 0 && old != HASHFIB_NO_ROUTE)
		hopsets_release(&table->sets, old);
	return result < 0 ? result : 0;
}

/* Returns an error only for the update that puts the table out of sync. */
static int update(struct mirror *mirror, const struct prefix *prefix,
		  const struct prefix *source, const struct hops *hops)
{
	struct table *table = &mirror->tables[family_of(prefix)];

	/* A lookup has no source address, so such a route never answers. */
	if (source && source->prefixlen) {
		table->source_specific++;
		return 0;
	}
	/* Each further try could cost a re-setup, and delay zebra's routes. */
	if (table->error)
		return 0;
	table->error = open_table(mirror, family_of(prefix));
	if (!table->error)
		table->error = change_route(table, prefix, hops);
	return table->error;
}

void mirror_set_route(const struct mirror_id *id, const struct prefix *prefix,
		      const struct prefix *source, const struct hops *hops)
{
	struct mirror *mirror;
	struct prefix masked;
	int error = 0;

	if (prefix->family != AF_INET && prefix->family != AF_INET6)
		return;
	prefix_copy(&masked, prefix);
	apply_mask(&masked);

	pthread_mutex_lock(&lock);
	mirror = get_mirror(id);
	if (mirror) {
		mirror->id.vrf = id->vrf;
		error = update(mirror, &masked, source, hops);
		put_mirror(mirror);
	} else if (!lost_error) {
		lost_error = -ENOMEM;
		error = lost_error;
	}
	pthread_mutex_unlock(&lock);

	if (error)
		zlog_err(
			"hashfib: %s table %u of VRF %u is out of sync from %s on: %s; routing is not affected",
			masked.family == AF_INET ? "IPv4" : "IPv6", id->table,
			id->vrf,
			prefix2str(&masked, (char[PREFIX_STRLEN]){ "" },
				   PREFIX_STRLEN),
			hashfib_strerror(error));
}

/* Takes the lock and opens a table for a command; end_visit() must follow. */
static int begin_visit(const struct mirror_id *id, enum mirror_family family,
		       struct mirror **mirror)
{
	pthread_mutex_lock(&lock);
	meter_waive(true);
	*mirror = get_mirror(id);
	return *mirror ? open_table(*mirror, family) : -ENOMEM;
}

static void end_visit(struct mirror *mirror)
{
	put_mirror(mirror);
	meter_waive(false);
	pthread_mutex_unlock(&lock);
}

static struct mirror_status status_of(const struct table *table)
{
	return (struct mirror_status){
		.error = table->error,
		.hop_sets = table->sets.count,
		.source_specific = table->source_specific,
	};
}

int mirror_pin(const struct mirror_id *id)
{
	struct mirror *mirror;

	pthread_mutex_lock(&lock);
	mirror = get_mirror(id);
	if (mirror)
		mirror->pinned = true;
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
	struct mirror *mirror;
	int error = begin_visit(id, family, &mirror);

	if (!error) {
		snapshot->status = status_of(&mirror->tables[family]);
		error = hashfib_stats(mirror->tables[family].fib,
				      &snapshot->report);
	}
	end_visit(mirror);
	return error;
}

/* The next hops come from a reader, as any other user's would. */
static int look_up(struct table *table, const struct prefix *address,
		   struct mirror_answer *answer)
{
	struct hashfib_reader *reader;
	unsigned int length = 0;
	int error = hashfib_reader_new(&reader, table->fib);

	if (error)
		return error;
	answer->value = hashfib_lookup(reader, &address->u);
	hashfib_reader_free(reader);
	answer->status = status_of(table);
	answer->found = answer->value != HASHFIB_NO_ROUTE;
	answer->hops.count = 0;
	if (answer->found) {
		hopsets_read(&table->sets, answer->value, &answer->hops);
		hashfib_match(table->fib, &address->u, &length);
		answer->prefix = *address;
		answer->prefix.prefixlen = length;
		apply_mask(&answer->prefix);
	}
	return hashfib_explain(table->fib, &address->u, &answer->way);
}

int mirror_lookup(const struct mirror_id *id, const struct prefix *address,
		  struct mirror_answer *answer)
{
	enum mirror_family family = family_of(address);
	struct mirror *mirror;
	int error = begin_visit(id, family, &mirror);

	if (!error)
		error = look_up(&mirror->tables[family], address, answer);
	end_visit(mirror);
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
			if (table->fib)
				hashfib_stats_clear(table->fib);
		}
	}
	pthread_mutex_unlock(&lock);
}

void mirror_free_all(void)
{
	struct mirror *mirror;

	pthread_mutex_lock(&lock);
	while ((mirror = mirrors_first(&mirrors)))
		free_mirror(mirror);
	pthread_mutex_unlock(&lock);
}
