/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A view as text and as JSON.  The YANG data is read off the JSON. */
#ifndef HASHFIB_PLUGIN_SHOW_H
#define HASHFIB_PLUGIN_SHOW_H

#include "view.h"

/* 0, or a negative errno value. */
int show_text(struct vty *vty, const struct view *view);

/* These give NULL without memory. */
struct json_object *show_json(const struct view *view);
struct json_object *show_json_settings(void);

#endif
