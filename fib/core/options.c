/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads struct hashfib_opts, and parses and writes geometry strings. */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

#include "fib/core/engine.h"

/* The size of the structure in the first release. */
#define FIRST_OPTS_SIZE                                                        \
	(offsetof(struct hashfib_opts, account_arg) + sizeof(void *))

/* A buffer to which say() appends.  What does not fit is cut off. */
struct text {
	char *start;
	size_t size;
	size_t used;
};

/* Appends to `text`.  Returns -EINVAL, for a parser to pass on. */
__attribute__((format(printf, 2, 3))) static int say(struct text *text,
						     const char *format, ...)
{
	va_list args;
	int length;

	if (text->used >= text->size)
		return -EINVAL;
	va_start(args, format);
	length = vsnprintf(text->start + text->used, text->size - text->used,
			   format, args);
	va_end(args);
	text->used += MAX(length, 0);
	return -EINVAL;
}

const char *options_copy(void *opts, size_t size, const void *given,
			 size_t first_size)
{
	size_t given_size;

	memset(opts, 0, size);
	if (!given)
		return NULL;
	given_size = *(const size_t *)given;
	if (given_size < first_size)
		return "the options' size is not set";
	for (size_t i = size; i < given_size; i++)
		if (((const char *)given)[i])
			return "an option is newer than the library";
	memcpy(opts, given, MIN(given_size, size));
	return NULL;
}

static int read_value(const struct hashfib_param_info *param,
		      const char *digits, int length, uint32_t *value,
		      struct text *why)
{
	uint64_t number = 0;
	int at = 0;

	while (at < length && number <= UINT32_MAX && digits[at] >= '0' &&
	       digits[at] <= '9')
		number = number * 10 + (digits[at++] - '0');
	if (!length || at < length || number < param->min ||
	    number > param->max)
		return say(why, "%s takes a number from %u to %u, not \"%.*s\"",
			   param->name, param->min, param->max, length, digits);
	*value = (uint32_t)number;
	return 0;
}

/* Reads one NAME=VALUE of `length` characters. */
static int read_param(struct engine_env *env, const char *item, size_t length,
		      struct text *why)
{
	const struct engine *engine = env->engine;
	size_t name_length = strcspn(item, "=,");
	size_t skip = MIN(name_length + 1, length);

	for (size_t i = 0; i < engine->param_count; i++) {
		const char *name = engine->params[i].name;

		if (strncmp(name, item, name_length) != 0 || name[name_length])
			continue;
		if (engine->variant_params >> i & 1)
			env->engine = engine->variant;
		return read_value(&engine->params[i], item + skip,
				  (int)(length - skip), &env->params[i], why);
	}
	say(why, "%s has no parameter \"%.*s\"; it has", engine->info.name,
	    (int)name_length, item);
	for (size_t i = 0; i < engine->param_count; i++)
		say(why, "%s %s", i ? "," : "", engine->params[i].name);
	return -EINVAL;
}

static int unknown_engine(const char *name, struct text *why)
{
	say(why, "unknown engine \"%s\"; there are", name);
	for (size_t i = 0; hashfib_engine_at(i); i++)
		say(why, "%s %s", i ? "," : "", hashfib_engine_at(i)->name);
	return -EINVAL;
}

int options_read(const struct hashfib_opts *given, struct hashfib_opts *opts,
		 struct engine_env *env, char *why, size_t why_size)
{
	const char *fault =
		options_copy(opts, sizeof(*opts), given, FIRST_OPTS_SIZE);
	struct text text = { .size = why_size };

	text.start = why;
	if (fault)
		return say(&text, "%s", fault);
	env->engine = engine_find(opts->engine);
	if (!env->engine)
		return unknown_engine(opts->engine, &text);
	for (size_t i = 0; i < env->engine->param_count; i++)
		env->params[i] = env->engine->params[i].preset;
	for (const char *item = opts->geometry; item && *item;) {
		size_t length = strcspn(item, ",");

		if (length && read_param(env, item, length, &text))
			return -EINVAL;
		item += length + (item[length] == ',');
	}
	return 0;
}

int hashfib_opts_check(const struct hashfib_opts *opts, char *why,
		       size_t why_size)
{
	struct hashfib_opts copy;
	struct engine_env env;

	return options_read(opts, &copy, &env, why, why ? why_size : 0);
}

uint64_t options_seed(const struct hashfib_opts *opts, const void *owner)
{
	return opts->fixed_seed ? opts->seed : random_seed(owner);
}

void options_geometry(const struct engine_env *env, char *text, size_t size)
{
	struct text out = { text, size, 0 };

	text[0] = '\0';
	for (size_t i = 0; i < env->engine->param_count; i++)
		if (!(env->engine->variant_params >> i & 1))
			say(&out, "%s%s=%u", out.used ? "," : "",
			    env->engine->params[i].name, env->params[i]);
}
