/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cmd/compare/candidate.h"

const struct hashfib_param_info *entrant_param(const struct entrant *entrant,
					       struct span name)
{
	const struct hashfib_param_info *param;

	for (size_t i = 0; (param = entrant->param_at(entrant->engine, i)); i++)
		if (span_is(name, param->name))
			return param;
	return NULL;
}

static const struct setting *find_setting(const struct entrant *entrant,
					  const char *name)
{
	for (size_t i = 0; i < entrant->count; i++)
		if (strcmp(entrant->settings[i].name, name) == 0)
			return &entrant->settings[i];
	return NULL;
}

bool entrant_offer(struct entrant *entrant, struct span name, struct span value)
{
	const struct hashfib_param_info *param = entrant_param(entrant, name);
	uint64_t number;

	if (!param || find_setting(entrant, param->name))
		return false;
	if (!span_number(value, param->max, &number) || number < param->min)
		usage_error("%s's %s takes a number from %" PRIu32
			    " to %" PRIu32 ", not '%s'",
			    entrant->engine, param->name, param->min,
			    param->max, span_excerpt(value).text);
	if (entrant->count == MAX_SETTINGS)
		usage_error("too many parameters for %s", entrant->engine);
	entrant->settings[entrant->count++] =
		(struct setting){ param->name, (uint32_t)number };
	return true;
}

uint32_t entrant_value(const struct entrant *entrant, const char *name)
{
	const struct setting *setting = find_setting(entrant, name);
	const struct hashfib_param_info *param =
		entrant_param(entrant, span_of(name));

	if (setting)
		return setting->value;
	return param ? param->preset : 0;
}

char *entrant_geometry(const struct entrant *entrant, bool presets)
{
	const struct hashfib_param_info *param;
	char *text = xalloc(1);

	for (size_t i = 0; (param = entrant->param_at(entrant->engine, i));
	     i++) {
		char *longer;

		if (!presets && !find_setting(entrant, param->name))
			continue;
		longer = xformat("%s%s%s=%" PRIu32, text, *text ? "," : "",
				 param->name,
				 entrant_value(entrant, param->name));
		free(text);
		text = longer;
	}
	return text;
}

static const char *find_engine(struct span name)
{
	const struct hashfib_engine_info *engine;

	for (size_t i = 0; (engine = hashfib_engine_at(i)); i++)
		if (span_is(name, engine->name))
			return engine->name;
	usage_error("unknown engine '%s'; 'hashfib engines' lists them",
		    span_excerpt(name).text);
}

static _Noreturn void no_such_param(const struct entrant *entrant,
				    struct span name)
{
	const struct hashfib_param_info *param;
	char names[GEOMETRY_SIZE] = "";

	for (size_t i = 0; (param = entrant->param_at(entrant->engine, i));
	     i++) {
		size_t used = strlen(names);

		snprintf(names + used, sizeof(names) - used, "%s%s",
			 i ? ", " : "", param->name);
	}
	usage_error("%s has no parameter '%s'; with these --keys it has %s",
		    entrant->engine, span_excerpt(name).text, names);
}

void entrant_parse(struct entrant *entrant)
{
	struct span rest = span_of(entrant->label);

	entrant->engine = find_engine(span_cut(&rest, ':'));
	while (rest.size) {
		struct span value = span_cut(&rest, ',');
		struct span name = span_cut(&value, '=');

		if (!entrant_param(entrant, name))
			no_such_param(entrant, name);
		if (!entrant_offer(entrant, name, value))
			usage_error("'%s' sets %s twice", entrant->label,
				    span_excerpt(name).text);
	}
}
