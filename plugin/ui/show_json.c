/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The adding functions return false without memory, and take a NULL parent. */
#include "plugin/ui/show.h"
#include "plugin/common/table_memory.h"
#include "plugin/ui/add_json.h"
#include "plugin/common/settings.h"
#include "plugin/export/share.h"

static bool put_sync(struct json_object *parent,
		     const struct mirror_status *status)
{
	return put_flag(parent, "inSync", !status->fault) &&
	       (!status->fault || put_text(parent, "syncError", status->fault));
}

static bool put_words(struct json_object *parent, const char *key,
		      const struct hop *hop)
{
	struct json_object *list =
		render_json_add(parent, key, json_object_new_array());
	size_t step = hop->encap == HOP_SEGMENTS ? HOP_SEGMENT_WORDS : 1;
	bool done = true;

	for (size_t i = 0; done && i < hop->word_count; i += step) {
		if (hop->encap == HOP_SEGMENTS)
			done = put_text(
				list, NULL,
				view_address(AF_INET6, &hop->words[i]).text);
		else
			done = put_number(list, NULL, hop->words[i]);
	}
	return done;
}

static bool put_encap(struct json_object *object, const struct hop *hop)
{
	switch (hop->encap) {
	case HOP_LABELS:
		return put_words(object, "labels", hop);
	case HOP_SEGMENTS:
		return put_words(object, "segments", hop);
	case HOP_VNI:
		return put_number(object, "vni", hop->words[0]);
	case HOP_SEG6LOCAL:
		return put_text(object, "seg6local",
				seg6local_action2str(hop->words[0]));
	default:
		return true;
	}
}

static bool put_hop(struct json_object *list, const struct hop *hop)
{
	struct json_object *object =
		render_json_add(list, NULL, json_object_new_object());

	if (!put_text(object, "action", hop_action_name(hop)))
		return false;
	if (hop->action != HOP_FORWARD)
		return true;
	if (hop->family &&
	    !put_text(object, "gateway",
		      view_address(hop->family, hop->gateway).text))
		return false;
	if (hop->ifindex &&
	    !(put_text(object, "interface", view_interface_name(hop).text) &&
	      put_number(object, "ifindex", hop->ifindex)))
		return false;
	return put_text(object, "vrf", view_vrf_name(hop->vrf_id).text) &&
	       put_number(object, "weight", hop->weight) &&
	       (!hop->onlink || put_flag(object, "onlink", true)) &&
	       put_encap(object, hop);
}

static bool put_hops(struct json_object *object, const char *key,
		     const struct hops *hops)
{
	struct json_object *list =
		render_json_add(object, key, json_object_new_array());

	for (size_t i = 0; i < hops->count; i++)
		if (!put_hop(list, &hops->hop[i]))
			return false;
	return list != NULL;
}

static bool put_route(struct json_object *object,
		      const struct mirror_answer *answer)
{
	if (!put_flag(object, "found", answer->found))
		return false;
	if (answer->found &&
	    !(put_text(object, "prefix", view_prefix(&answer->prefix).text) &&
	      put_number(object, "value", answer->value)))
		return false;
	return put_hops(object, "nexthops", &answer->hops);
}

static bool put_answer(struct json_object *object, const struct view *view,
		       const struct mirror_id *id)
{
	struct mirror_answer *answer = malloc(sizeof(*answer));
	bool done = answer && mirror_lookup(id, view->address, answer) == 0;

	if (done) {
		done = put_sync(object, &answer->status) &&
		       put_route(object, answer) &&
		       render_json(object, answer->way, NULL) == 0;
		hashfib_report_free(answer->way);
	}
	free(answer);
	return done;
}

static bool put_family(struct json_object *table, const struct view *view,
		       const struct mirror_id *id, enum mirror_family family)
{
	struct mirror_snapshot snapshot;
	struct json_object *object;
	bool done;

	if (view->skip_family[family])
		return true;
	if (mirror_snapshot(id, family, &snapshot) < 0)
		return false;
	object = render_json_add(table, family == MIRROR_IPV4 ? "ipv4" : "ipv6",
				 json_object_new_object());
	done = put_sync(object, &snapshot.status) &&
	       put_number(object, "nexthopSets", snapshot.status.hop_sets) &&
	       put_number(object, "sourceSpecificUpdates",
			  snapshot.status.source_specific) &&
	       put_number(object, "corrections", snapshot.status.corrections) &&
	       show_json_share(object, share_snapshot(id, family)) &&
	       render_json(object, snapshot.report, view->groups) == 0;
	hashfib_report_free(snapshot.report);
	return done;
}

/* `arg` is the list of tables, or the top object if there is just one. */
static int put_table(void *arg, const struct view *view,
		     const struct mirror_id *id)
{
	struct json_object *table = arg;
	bool done;

	if (view_is_list(view))
		table = render_json_add(arg, NULL, json_object_new_object());
	done = put_text(table, "vrf", view_vrf_name(id->vrf).text) &&
	       put_number(table, "tableId", id->table);
	if (view->address)
		done = done && put_answer(table, view, id);
	else
		done = done && put_family(table, view, id, MIRROR_IPV4) &&
		       put_family(table, view, id, MIRROR_IPV6);
	return done ? 0 : -ENOMEM;
}

static bool put_settings(struct json_object *top)
{
	if (!put_text(top, "version", hashfib_version()) ||
	    !put_flag(top, "active", settings_active()))
		return false;
	if (!settings_active())
		return put_text(top, "inactiveReason",
				settings_inactive_reason());
	return put_text(top, "engine", settings.engine) &&
	       show_json_share_settings(top) &&
	       put_number(top, "memoryBytes", meter_used()) &&
	       (!settings.max_memory ||
		put_number(top, "maxMemoryBytes", settings.max_memory));
}

static struct json_object *finish(struct json_object *top, bool done)
{
	if (done)
		return top;
	json_object_put(top);
	return NULL;
}

struct json_object *show_json_settings(void)
{
	struct json_object *top = json_object_new_object();

	return finish(top, put_settings(top));
}

struct json_object *show_json(const struct view *view)
{
	const struct prefix *address = view->address;
	struct json_object *top = show_json_settings();
	struct json_object *tables = top;

	if (!top || !settings_active())
		return top;
	if (address &&
	    !put_text(top, "address",
		      view_address(address->family, &address->u).text))
		return finish(top, false);
	if (view_is_list(view))
		tables =
			render_json_add(top, "tables", json_object_new_array());
	return finish(top, tables && view_each(view, put_table, tables) == 0);
}

static bool put_difference(struct json_object *list,
			   const struct difference *difference)
{
	static const char *const kinds[] = {
		[MIRROR_MISSING] = "missing",
		[MIRROR_EXTRA] = "extra",
		[MIRROR_OTHER_HOPS] = "nexthops",
	};
	const struct route_key *key = &difference->key;
	struct sides sides = verify_sides(difference);
	struct json_object *object =
		render_json_add(list, NULL, json_object_new_object());

	return put_text(object, "vrf", view_vrf_name(key->id.vrf).text) &&
	       put_number(object, "tableId", key->id.table) &&
	       put_text(object, "prefix", view_prefix(&key->prefix).text) &&
	       put_text(object, "kind", kinds[difference->verdict]) &&
	       put_hops(object, "zebra", sides.zebra) &&
	       put_hops(object, "hashfib", sides.mirror);
}

struct json_object *show_json_verified(const struct verify_result *result)
{
	struct json_object *top = show_json_settings();
	struct json_object *object =
		render_json_add(top, "verify", json_object_new_object());
	bool done = put_number(object, "checked", result->checked) &&
		    put_number(object, "mismatches", result->mismatches) &&
		    put_number(object, "inFlight", result->in_flight);
	struct json_object *list =
		render_json_add(object, "differences", json_object_new_array());

	for (size_t i = 0; done && i < result->listed; i++)
		done = put_difference(list, &result->differences[i]);
	return finish(top, done && list);
}
