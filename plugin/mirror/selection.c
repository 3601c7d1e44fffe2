/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/mirror/selection.h"

struct mirror_id view_main_table(const struct vrf *vrf)
{
	const struct zebra_vrf *zvrf = vrf->info;

	return (struct mirror_id){
		.namespace = zvrf->zns->ns_id,
		.table = zvrf->table_id,
		.vrf = vrf->vrf_id,
	};
}

static struct mirror_id only_table(const struct view *view)
{
	struct mirror_id id = view_main_table(view->vrf);

	if (view->table)
		id.table = view->table;
	return id;
}

bool view_chooses(const struct view *view, const struct mirror_id *id)
{
	struct mirror_id only;

	if (view_is_list(view))
		return (!view->vrf || view->vrf->vrf_id == id->vrf) &&
		       (!view->table || view->table == id->table);
	only = only_table(view);
	return mirror_id_compare(&only, id) == 0;
}

int view_each(const struct view *view,
	      int (*visit)(void *arg, const struct view *view,
			   const struct mirror_id *id),
	      void *arg)
{
	struct mirror_id *ids;
	size_t count;
	int error = 0;

	if (!view_is_list(view)) {
		struct mirror_id id = only_table(view);

		return visit(arg, view, &id);
	}
	ids = mirror_list(&count);
	if (!ids)
		return -ENOMEM;
	for (size_t i = 0; i < count && !error; i++)
		if (view_chooses(view, &ids[i]))
			error = visit(arg, view, &ids[i]);
	free(ids);
	return error;
}

/*
 * The kernel allows nearly any byte in a name.  JSON and XML need valid text,
 * and FRR puts a list's key between apostrophes without escaping it.
 */
static struct view_name spell(const char *raw, uint32_t number)
{
	struct view_name name = { "" };
	size_t used = 0;

	if (!raw) {
		snprintf(name.text, sizeof(name.text), "#%u", number);
		return name;
	}
	for (; *raw && used + sizeof("\\xNN") <= sizeof(name.text); raw++) {
		if (*raw >= ' ' && *raw <= '~' && !strchr("'\\", *raw))
			name.text[used++] = *raw;
		else
			used += snprintf(name.text + used, sizeof("\\xNN"),
					 "\\x%02x", (unsigned char)*raw);
	}
	return name;
}

struct view_name view_spell(const char *raw)
{
	return spell(raw, 0);
}

struct view_name view_vrf_name(vrf_id_t vrf)
{
	const struct vrf *found = vrf_lookup_by_id(vrf);

	return spell(found ? found->name : NULL, vrf);
}

struct view_name view_interface_name(const struct hop *hop)
{
	const struct interface *found =
		if_lookup_by_index((ifindex_t)hop->ifindex, hop->vrf_id);

	return spell(found ? found->name : NULL, hop->ifindex);
}

struct view_address view_address(int family, const void *address)
{
	struct view_address word = { "" };

	inet_ntop(family, address, word.text, sizeof(word.text));
	return word;
}

struct view_address view_prefix(const struct prefix *prefix)
{
	struct view_address word;

	prefix2str(prefix, word.text, sizeof(word.text));
	return word;
}
