/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finds the tables that a selection stands for, on the main thread. */
#include "plugin/mirror/selection.h"
#include "plugin/mirror/mirror.h"

struct mirror_id mirror_id_of_vrf(const struct vrf *vrf)
{
	const struct zebra_vrf *zvrf = vrf->info;

	return (struct mirror_id){
		.namespace = zvrf->zns->ns_id,
		.table = zvrf->table_id,
		.vrf = vrf->vrf_id,
	};
}

static struct mirror_id only_table(const struct table_selection *selection)
{
	struct mirror_id id = mirror_id_of_vrf(selection->vrf);

	if (selection->table)
		id.table = selection->table;
	return id;
}

bool selection_includes(const struct table_selection *selection,
			const struct mirror_id *id)
{
	struct mirror_id only;

	if (selection_is_list(selection))
		return (!selection->vrf || selection->vrf->vrf_id == id->vrf) &&
		       (!selection->table || selection->table == id->table);
	only = only_table(selection);
	return mirror_id_compare(&only, id) == 0;
}

int selection_each(const struct table_selection *selection,
		   int (*visit)(void *arg, const struct mirror_id *id),
		   void *arg)
{
	struct mirror_id *ids;
	size_t count;
	int error = 0;

	if (!selection_is_list(selection)) {
		struct mirror_id id = only_table(selection);

		return visit(arg, &id);
	}
	ids = mirror_list(&count);
	if (!ids)
		return -ENOMEM;
	for (size_t i = 0; i < count && !error; i++)
		if (selection_includes(selection, &ids[i]))
			error = visit(arg, &ids[i]);
	free(ids);
	return error;
}
