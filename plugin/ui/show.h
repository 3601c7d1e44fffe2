/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A request as text and as JSON.  The YANG data is read off the JSON. */
#ifndef HASHFIB_PLUGIN_UI_SHOW_H
#define HASHFIB_PLUGIN_UI_SHOW_H

#include "plugin/common/compat.h"

#include "plugin/common/settings.h"
#include "plugin/mirror/report.h"
#include "plugin/ui/verify.h"

/* What a `show hashfib` command asks for. */
struct show_request {
	struct table_selection tables;
	/* The groups of figures.  NULL gives a summary, or in JSON all. */
	const char *const *groups;
	/* Whether the text begins with a verdict and the room that is left. */
	bool health;
	/* An address to look up instead of giving figures, or NULL. */
	const struct prefix *address;
};

/* 0, or a negative errno value. */
int show_text(struct vty *vty, const struct show_request *request);

void show_text_verified(struct vty *vty, const struct verify_result *result);

/* The head of `show hashfib balance`: a verdict, and bars for the room left. */
struct render_out;
void show_health(const struct render_out *out,
		 const struct mirror_snapshot *snapshot);

/* The parts about share=on, which are empty without it. */
struct share_snapshot;
void show_share_settings(struct vty *vty);
void show_share_fault(const struct render_out *out,
		      const struct share_snapshot *share);
void show_share_summary(const struct render_out *out,
			const struct share_snapshot *share);
void show_share_readers(const struct render_out *out,
			const struct share_snapshot *share);

/* These give false without memory. */
bool show_json_share_settings(struct json_object *top);
bool show_json_share(struct json_object *object,
		     const struct share_snapshot *share);

/* These give NULL without memory. */
struct json_object *show_json_verified(const struct verify_result *result);
struct json_object *show_json(const struct show_request *request);
struct json_object *show_json_all(void);
struct json_object *show_json_settings(void);

#endif
