/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Adding to JSON.  These return false without memory, and take a NULL parent.
 */
#ifndef HASHFIB_PLUGIN_UI_ADD_JSON_H
#define HASHFIB_PLUGIN_UI_ADD_JSON_H

#include "plugin/common/compat.h"

#include "fib/render/render.h"

static inline bool add_json_text(struct json_object *parent, const char *key,
				 const char *text)
{
	return render_json_add(parent, key, json_object_new_string(text));
}

static inline bool add_json_number(struct json_object *parent, const char *key,
				   uint64_t number)
{
	return render_json_add(parent, key, json_object_new_uint64(number));
}

static inline bool add_json_flag(struct json_object *parent, const char *key,
				 bool flag)
{
	return render_json_add(parent, key, json_object_new_boolean(flag));
}

#endif
