/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A replay's story, for programs. */
#include <stdio.h>

#include <json.h>

#include "tools/common/figures.h"
#include "tools/cmd/replay/report.h"
#include "tools/common/output.h"
#include "tools/input/recorded.h"
#include "fib/render/render.h"

static struct json_object *add(struct json_object *parent, const char *key,
			       struct json_object *value)
{
	if (!render_json_add(parent, key, value))
		die("out of memory");
	return value;
}

static struct json_object *add_object(struct json_object *parent,
				      const char *key)
{
	return add(parent, key, json_object_new_object());
}

static void add_number(struct json_object *parent, const char *key,
		       uint64_t number)
{
	add(parent, key, json_object_new_uint64(number));
}

static void add_real(struct json_object *parent, const char *key, double real)
{
	struct render_word word;

	snprintf(word.text, sizeof(word.text), "%.6f", real);
	add(parent, key, json_object_new_double_s(real, word.text));
}

static void add_time(struct json_object *parent, const char *key, uint32_t time)
{
	if (time)
		add(parent, key,
		    json_object_new_string(
			    render_time(time * NS_PER_SECOND).text));
}

static void add_report(struct json_object *parent,
		       const struct hashfib_report *report,
		       const char *const *groups)
{
	if (render_json(parent, report, groups))
		die("out of memory");
}

static void add_moments(struct json_object *resetups,
			const struct family_story *told)
{
	struct json_object *latest = json_object_object_get(resetups, "latest");
	const struct hashfib_resetup_info *info;

	for (size_t i = 0; (info = hashfib_report_resetup(told->after, i));
	     i++) {
		struct json_object *item = json_object_array_get_idx(latest, i);
		struct moment moment = told->resetups[info->number - 1];

		add_number(item, "update", moment.update);
		add_time(item, "recordedTime", moment.time);
	}
}

static void add_family(struct json_object *object, const struct table *table,
		       const struct family_story *told)
{
	static const char *const balance[] = { "", "balance", NULL };
	struct latency_summary summary = latency_summarise(&told->latency);
	struct json_object *part;

	add_number(object, "nextHops", nexthops_count(table->nexthops));
	add_report(object, told->after, NULL);
	add_moments(json_object_object_get(object, "resetups"), told);
	part = json_object_object_get(object, "work");
	add_real(part, "keysMovedPerUpdate",
		 figures_per_update(told->after, "keysMoved"));
	add_real(part, "bytesWrittenPerUpdate",
		 figures_per_update(told->after, "bytesWritten"));
	part = add_object(object, "latency");
	add_number(part, "medianNs", summary.median_ns);
	add_number(part, "p999Ns", summary.p999_ns);
	add_number(part, "worstNs", summary.worst_ns);
	add_report(add_object(object, "before"), told->before, balance);
}

static void add_input(struct json_object *object, const struct story *story)
{
	const struct input_counts *counts = input_counts();
	const struct router *router = story->router;

	add_number(object, "files", counts->files);
	add_number(object, "tableEntries", router->routes);
	add_number(object, "messages", counts->messages);
	add_number(object, "announcements", router->read[EVENT_ANNOUNCE]);
	add_number(object, "withdrawals", router->read[EVENT_WITHDRAW]);
	add_number(object, "sessionsEnded", router->read[EVENT_SESSION_DOWN]);
	add_number(object, "peers", counts->peers);
	add_number(object, "filtered", counts->filtered);
	add_number(object, "skipped", counts->skipped);
	add_number(object, "damaged", counts->damaged);
	add_time(object, "firstTime", story->first_time);
	add_time(object, "lastTime", story->last_time);
}

void story_print_json(const struct story *story)
{
	const struct router *router = story->router;
	struct json_object *root = json_object_new_object();
	struct json_object *part;

	add(root, "engine", json_object_new_string(story->engine));
	add_input(add_object(root, "read"), story);
	add_number(root, "paths", paths_count(router->paths));
	add_number(root, "setupNs", router->setup_ns);
	for (enum family family = 0; family < FAMILIES; family++)
		add_family(add_object(root, family_key(family)),
			   &router->tables[family], &story->families[family]);
	part = add_object(root, "verify");
	add_number(part, "checked", router->verified.checked);
	add_number(part, "mismatches", router->verified.mismatches);
	output_json(root);
}
