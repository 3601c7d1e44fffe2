/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Writes the file of interface names when they change, on the main thread. */
#include "plugin/common/compat.h"

#include "plugin/export/links.h"
#include "plugin/common/names.h"
#include "plugin/export/publish.h"
#include "plugin/mirror/mirror.h"

/* The hash of the names that the file holds. */
static uint32_t published_hash;

/* Returns a hash of all interfaces, and prints them unless `file` is NULL. */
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
					printable_text(link->name).text);
		}
	}
	return hash;
}

/* A failure leaves the hash as it was, so the next call tries again. */
void links_publish(void)
{
	uint32_t hash = hash_links(NULL);
	char *text = NULL;
	size_t size = 0;
	FILE *file;

	if (hash == published_hash)
		return;
	file = open_memstream(&text, &size);
	if (!file)
		return;
	hash_links(file);
	if (fclose(file) == 0) {
		mirror_lock();
		if (publisher_put_file(publisher, SHARE_LINKS_FILE, text,
				       size) == 0)
			published_hash = hash;
		mirror_unlock();
	}
	free(text);
}

void links_forget(void)
{
	published_hash = 0;
}
