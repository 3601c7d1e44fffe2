/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Parses and stores the parameters of the engines that are compared. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cmd/compare/candidate.h"
#include "tools/common/memory.h"

const struct hashfib_param_info *
candidate_param(const struct candidate *candidate, struct span name)
{
	const struct hashfib_param_info *param;

	for (size_t i = 0; (param = candidate->param_at(candidate->engine, i));
	     i++)
		if (span_is(name, param->name))
			return param;
	return NULL;
}

/* The last setting counts, since paper.c adds one to replace a value of 0. */
static const struct setting *find_setting(const struct candidate *candidate,
					  const char *name)
{
	for (size_t i = candidate->count; i--;)
		if (strcmp(candidate->settings[i].name, name) == 0)
			return &candidate->settings[i];
	return NULL;
}

bool candidate_offer(struct candidate *candidate, struct span name,
		     struct span value)
{
	const struct hashfib_param_info *param =
		candidate_param(candidate, name);
	uint64_t number;

	if (!param || find_setting(candidate, param->name))
		return false;
	if (!span_number(value, param->max, &number) || number < param->min)
		usage_error("%s's %s takes a number from %" PRIu32
			    " to %" PRIu32 ", not '%s'",
			    candidate->engine, param->name, param->min,
			    param->max, span_excerpt(value).text);
	if (candidate->count == MAX_SETTINGS)
		usage_error("too many parameters for %s", candidate->engine);
	candidate->settings[candidate->count++] =
		(struct setting){ param->name, (uint32_t)number };
	return true;
}

uint32_t candidate_value(const struct candidate *candidate, const char *name)
{
	const struct setting *setting = find_setting(candidate, name);
	const struct hashfib_param_info *param =
		candidate_param(candidate, span_of(name));

	if (setting)
		return setting->value;
	return param ? param->preset : 0;
}

char *candidate_geometry(const struct candidate *candidate, bool presets)
{
	const struct hashfib_param_info *param;
	char *text = xalloc(1);

	for (size_t i = 0; (param = candidate->param_at(candidate->engine, i));
	     i++) {
		char *longer;

		if (!presets && !find_setting(candidate, param->name))
			continue;
		longer = xformat("%s%s%s=%" PRIu32, text, *text ? "," : "",
				 param->name,
				 candidate_value(candidate, param->name));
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

static _Noreturn void no_such_param(const struct candidate *candidate,
				    struct span name)
{
	const struct hashfib_param_info *param;
	char names[GEOMETRY_SIZE] = "";

	for (size_t i = 0; (param = candidate->param_at(candidate->engine, i));
	     i++) {
		size_t used = strlen(names);

		snprintf(names + used, sizeof(names) - used, "%s%s",
			 i ? ", " : "", param->name);
	}
	usage_error("%s has no parameter '%s'; with these --keys it has %s",
		    candidate->engine, span_excerpt(name).text, names);
}

void candidate_parse(struct candidate *candidate)
{
	struct span rest = span_of(candidate->label);

	candidate->engine = find_engine(span_cut(&rest, ':'));
	while (rest.size) {
		struct span value = span_cut(&rest, ',');
		struct span name = span_cut(&value, '=');

		if (!candidate_param(candidate, name))
			no_such_param(candidate, name);
		if (!candidate_offer(candidate, name, value))
			usage_error("'%s' sets %s twice", candidate->label,
				    span_excerpt(name).text);
	}
}
