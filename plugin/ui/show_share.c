/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the `show hashfib` commands say about share=on, as text and as JSON.
 * This runs on the main thread.
 */
#include "plugin/export/share.h"
#include "plugin/export/share_directory.h"
#include "plugin/ui/add_json.h"
#include "plugin/ui/show.h"

#include "fib/base/clock.h"

#define READER_ROW "%-16s %8s %6s %15s %15s %15s %9s"

static uint64_t seconds_silent(const struct share_reader *reader)
{
	uint64_t now = monotime(NULL);
	uint64_t heard = reader->heard_ns / NS_PER_SECOND;

	return now > heard ? now - heard : 0;
}

void show_share_settings(struct vty *vty)
{
	if (!settings.share)
		return;
	vty_out(vty, "Sharing in %s with group %s\n", share_directory_path(),
		settings.group);
}

void show_share_fault(const struct render_out *out,
		      const struct share_snapshot *share)
{
	if (*share->fault)
		render_line(out, "NOT PUBLISHED: %s", share->fault);
}

void show_share_summary(const struct render_out *out,
			const struct share_snapshot *share)
{
	if (share->shared && !*share->fault)
		render_row(out, "Published", render_bytes(share->bytes).text,
			   share->filled ? "" : "(being filled)");
}

static void print_reader(const struct render_out *out,
			 const struct share_reader *reader)
{
	struct render_word process, user, silent;

	snprintf(process.text, sizeof(process.text), "%u", reader->pid);
	snprintf(user.text, sizeof(user.text), "%u", reader->uid);
	snprintf(silent.text, sizeof(silent.text), "%llu s",
		 (unsigned long long)seconds_silent(reader));
	render_line(out, READER_ROW, reader->name, process.text, user.text,
		    render_count(reader->hits + reader->misses).text,
		    render_count(reader->hits).text,
		    render_count(reader->misses).text, silent.text);
}

void show_share_readers(const struct render_out *out,
			const struct share_snapshot *share)
{
	if (!share->reader_count)
		return;
	render_line(out, "%s", "");
	render_line(out, READER_ROW, "Reader", "PID", "UID", "Lookups", "Hits",
		    "Misses", "Silent");
	for (size_t i = 0; i < share->reader_count; i++)
		print_reader(out, &share->readers[i]);
}

bool show_json_share_settings(struct json_object *top)
{
	struct json_object *object;

	if (!settings.share)
		return true;
	object = render_json_add(top, "share", json_object_new_object());
	return add_json_text(object, "directory", share_directory_path()) &&
	       add_json_text(object, "group", settings.group);
}

static bool add_reader(struct json_object *list, size_t number,
		       const struct share_reader *reader)
{
	struct json_object *object =
		render_json_add(list, NULL, json_object_new_object());

	return add_json_number(object, "number", number) &&
	       add_json_text(object, "name", reader->name) &&
	       add_json_number(object, "pid", reader->pid) &&
	       add_json_number(object, "uid", reader->uid) &&
	       add_json_number(object, "lookups",
			       reader->hits + reader->misses) &&
	       add_json_number(object, "hits", reader->hits) &&
	       add_json_number(object, "misses", reader->misses) &&
	       add_json_number(object, "retries", reader->retries) &&
	       add_json_number(object, "silentSeconds", seconds_silent(reader));
}

bool show_json_share(struct json_object *object,
		     const struct share_snapshot *share)
{
	struct json_object *list;

	if (!share->shared)
		return true;
	if (!add_json_flag(object, "published", !*share->fault) ||
	    (*share->fault &&
	     !add_json_text(object, "shareError", share->fault)) ||
	    !add_json_flag(object, "filled", share->filled) ||
	    !add_json_number(object, "sharedBytes", share->bytes))
		return false;
	list = render_json_add(object, "readers", json_object_new_array());
	for (size_t i = 0; i < share->reader_count; i++)
		if (!add_reader(list, i + 1, &share->readers[i]))
			return false;
	return list != NULL;
}
