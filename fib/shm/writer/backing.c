/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A publication as the home of a table's regions.  The region in force and the
 * sets are in files together or not at all.  When either finds no room, both go
 * on in private memory, and readers are left a pair that agrees.
 */
#include <errno.h>
#include <stdlib.h>

#include "fib/shm/writer/publication.h"

static const struct engine_sharing *sharing_of(const struct hashfib *fib)
{
	return fib->env.engine->ops->sharing;
}

bool share_takes_engine(const char *name)
{
	const struct engine *engine = engine_find(name);

	return engine && engine->ops->sharing;
}

static bool is_withheld(const struct publication *publication)
{
	return *publication->table_fault || is_stopped(publication->publisher);
}

int publication_unshare(struct publication *publication)
{
	int error;

	if (!publication->region)
		return 0;
	/* The region first, which must not get values that the sets lack. */
	error = block_unshare(publication->region);
	return error ? error : block_unshare(&publication->sets.block);
}

static size_t bytes_needed(const struct publication *publication)
{
	return publication->region->size + publication->sets.block.size;
}

/* Readers hear of it before the files go, and so never look for them in vain.
 */
static int withdraw(struct publication *publication, int cause)
{
	why_say(why_at(publication->table_fault, SHARE_REASON_SIZE), cause,
		"cannot reserve its files: %s", strerror(-cause));
	publication_announce(publication);
	return publication_unshare(publication);
}

static void share_or_withdraw(struct publication *publication)
{
	int error = block_share(publication->region);

	if (!error)
		error = block_share(&publication->sets.block);
	if (error) {
		withdraw(publication, error);
		return;
	}
	*publication->table_fault = '\0';
	publication_announce(publication);
}

void publication_share(struct publication *publication)
{
	const struct publisher *publisher = publication->publisher;

	if (publication->region && *publication->table_fault &&
	    !is_stopped(publisher) &&
	    folder_has_room(&publisher->folder, bytes_needed(publication)))
		share_or_withdraw(publication);
}

static bool place_region(struct region_backing *home, struct region *region)
{
	struct publication *publication = (struct publication *)home;
	struct folder *folder = &publication->publisher->folder;
	size_t size = sizeof(struct envelope) + region->size;
	struct block *block = malloc(sizeof(*block));

	if (!block)
		return false;
	if ((is_withheld(publication) ||
	     block_begin(block, folder, FILE_REGION, size)) &&
	    block_new(block, folder, FILE_REGION, size, false)) {
		free(block);
		return false;
	}
	region->block = block;
	region->header = (void *)((struct envelope *)block->start + 1);
	return true;
}

static int reserve_region(struct region *region, size_t bytes)
{
	return block_reserve(region->block, sizeof(struct envelope) + bytes);
}

static void release_region(struct region *region)
{
	block_free(region->block);
	free(region->block);
}

static void seal(const struct publication *publication,
		 const struct region *region)
{
	const struct hashfib *fib = publication->fib;
	const char *engine = fib->env.engine->info.name;
	struct envelope *envelope = region->block->start;

	memcpy(envelope->engine, engine, strnlen(engine, SHARE_NAME_SIZE - 1));
	envelope->family = publication->notice.family;
	envelope->layout_version = sharing_of(fib)->version;
	envelope->descriptor = sharing_of(fib)->checksum(region->header);
	envelope->generation = publication->sets.generation;
}

static void detach(struct publication *publication)
{
	publication->fib = NULL;
	publication->region = NULL;
	*publication->table_fault = '\0';
	/* Or readers would take the lack of a table for an empty one. */
	if (publication->notice.state == HASHFIB_LIVE_CURRENT)
		publication->notice.state = HASHFIB_LIVE_FILLING;
	publication_announce(publication);
	block_free(&publication->sets.block);
}

static void publish_region(struct region_backing *home, struct region *region)
{
	struct publication *publication = (struct publication *)home;

	if (!region) {
		detach(publication);
		return;
	}
	if (!region->block)
		return;
	seal(publication, region);
	publication->region = region->block;
	if (is_withheld(publication))
		publication_unshare(publication);
	else
		share_or_withdraw(publication);
}

/* Its regions are ordinary ones; we only need to hear of its end. */
static int refuse(struct publication *publication, int error, const char *words)
{
	publication->home.place = NULL;
	block_free(&publication->sets.block);
	why_say(why_at(publication->table_fault, SHARE_REASON_SIZE), error,
		"the engine %s %s", publication->fib->env.engine->info.name,
		words);
	publication_announce(publication);
	return error;
}

int publication_attach(struct publication *publication, struct hashfib *fib)
{
	if (publication->fib || fib->env.memory.home || hashfib_count(fib) ||
	    is_ipv4(fib->env.store.family) !=
		    (publication->notice.family == HASHFIB_IPV4))
		return -EINVAL;
	publication->fib = fib;
	publication->home =
		(struct region_backing){ place_region, reserve_region,
					 release_region, publish_region };
	fib->env.memory.home = &publication->home;
	if (!sharing_of(fib))
		return refuse(publication, -ENOTSUP, "cannot be shared");
	/* The re-setup moves the empty table into a region of ours. */
	if (sets_init(&publication->sets, &publication->publisher->folder) ||
	    hashfib_resetup(fib))
		return refuse(publication, -ENOMEM,
			      "had no memory for a shared table");
	hashfib_stats_clear(fib);
	return 0;
}

int publication_define(struct publication *publication, uint32_t value,
		       const struct hashfib_next_hop *hops, size_t count)
{
	struct sets *sets = &publication->sets;
	struct envelope *envelope;
	int error;

	if (!publication->region)
		return 0;
	error = sets_define(sets, value, hops, count);
	if (error && error != -EINVAL && sets->block.serial) {
		error = withdraw(publication, error);
		if (!error)
			error = sets_define(sets, value, hops, count);
	}
	envelope = publication->region->start;
	shared_store(&envelope->generation, sets->generation);
	return error;
}
