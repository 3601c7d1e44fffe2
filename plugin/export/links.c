/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/export/publish.h"
#include "plugin/export/links.h"
#include "plugin/mirror/selection.h"

struct listing {
	char *text;
	size_t size;
	int error;
};

/* The hash of what the file holds. */
static uint32_t published;

/* Also prints them, unless `file` is NULL. */
static uint32_t hash_links(FILE *file)
{
	struct interface *link;
	struct vrf *vrf;
	uint32_t hash = 0;

	RB_FOREACH(vrf, vrf_id_head, &vrfs_by_id) {
		RB_FOREACH(link, if_index_head, &vrf->ifaces_by_index) {
			hash = jhash_2words(vrf->vrf_id, link->ifindex, hash);
			hash = jhash(link->name, strlen(link->name), hash);
			if (file)
				fprintf(file, "%u %u %s\n", vrf->vrf_id,
					(unsigned int)link->ifindex,
					view_spell(link->name).text);
		}
	}
	return hash;
}

static void put_locked(void *arg)
{
	struct listing *listing = arg;

	listing->error = publisher_put_file(publisher, SHARE_LINKS_FILE,
					    listing->text, listing->size);
}

/* After a failure, the next call tries again. */
void links_publish(void)
{
	struct listing listing = { .error = -ENOMEM };
	uint32_t hash = hash_links(NULL);
	FILE *file;

	if (hash == published)
		return;
	file = open_memstream(&listing.text, &listing.size);
	if (!file)
		return;
	hash_links(file);
	if (fclose(file) == 0)
		mirror_with_lock(put_locked, &listing);
	if (!listing.error)
		published = hash;
	free(listing.text);
}

void links_forget(void)
{
	published = 0;
}
