/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * dplane_hashfib.so, the file that zebra loads.  It starts the module's build
 * for the running FRR, if there is one.  This runs on zebra's main thread.
 */
#include <dlfcn.h>
#include <stdarg.h>
#include <string.h>
#include <syslog.h>

#include "plugin/loader/builds.h"

#define INACTIVE "inactive: "
#define REPEATED "dplane_hashfib is named again; only the first -M counts"
#define MAX_LOADS 8

static int load(void);

/* FRR_MODULE_SETUP() cannot be used, because it calls into libfrr. */
static struct frrmod_info info = {
	.name = "dplane_hashfib",
	.version = HASHFIB_MODULE_VERSION,
	.init = load,
};
static const struct frrmod_info repeated_info = {
	.name = "dplane_hashfib",
	.version = HASHFIB_MODULE_VERSION,
	.description = INACTIVE REPEATED,
};

/*
 * zebra exits if `frr_module` points to a module that it has loaded already, so
 * each -M option is offered a structure of its own.  This file uses the name
 * `offered`, because `frr_module` could resolve to another module's symbol.
 */
static union _frrmod_runtime_u runtimes[MAX_LOADS] = { { .r.info = &info } };
static struct frrmod_runtime *offered = &runtimes[0].r;
extern struct frrmod_runtime *frr_module __attribute__((alias("offered")));

/* Returns the structure that zebra is loading, and offers the next one. */
static struct frrmod_runtime *take_runtime(void)
{
	static size_t taken;
	struct frrmod_runtime *self = offered;

	if (++taken < MAX_LOADS) {
		offered = &runtimes[taken].r;
		offered->info = &info;
	}
	return self;
}

/*
 * Tells whether zebra has loaded the module already, from this file or from a
 * copy such as that of a build tree.
 */
static bool is_loaded(void)
{
	struct frrmod_runtime **list = dlsym(RTLD_DEFAULT, "frrmod_list");

	for (struct frrmod_runtime *at = list ? *list : NULL; at; at = at->next)
		if (strcmp(at->info->name, info.name) == 0)
			return true;
	return false;
}

/* Looks for strict=on.  As in settings.c, the last strict= counts. */
static bool is_strict(const char *options)
{
	static const char key[] = "strict=";
	static const char on[] = "strict=on";
	bool strict = false;

	while (options && *options) {
		size_t length = strcspn(options, ",");

		if (strncmp(options, key, strlen(key)) == 0)
			strict = length == strlen(on) &&
				 strncmp(options, on, length) == 0;
		options += length + (options[length] == ',');
	}
	return strict;
}

/*
 * Logs an error.  The `log` lines of frr.conf are not in force yet, and FRR's
 * start script discards standard error, so only syslog is sure to keep the
 * message.
 */
__attribute__((format(printf, 1, 2))) static void report(const char *format,
							 ...)
{
	void (*frr_log)(const void *xref, int priority, const char *format,
			va_list args) = dlsym(RTLD_DEFAULT, "vzlogx");
	va_list args;

	va_start(args, format);
	vsyslog(LOG_DAEMON | LOG_ERR, format, args);
	va_end(args);
	if (!frr_log)
		return;
	va_start(args, format);
	frr_log(NULL, LOG_ERR, format, args);
	va_end(args);
}

static int start_build(const struct frrmod_runtime *self)
{
	static char description[sizeof(INACTIVE) + BUILDS_WHY_SIZE] = INACTIVE;
	char *why = description + strlen(INACTIVE);
	struct frrmod_runtime **entry =
		builds_load("module.so", "frr_module", why);

	if (entry) {
		struct frrmod_runtime *build = *entry;

		info.description = build->info->description;
		build->load_name = self->load_name;
		build->load_args = self->load_args;
		return build->info->init();
	}
	if (is_strict(self->load_args)) {
		report("hashfib: %s; stopping zebra, as strict=on asks", why);
		return -1;
	}
	report("hashfib: inactive: %s; routing is not affected", why);
	/* `show modules` prints this text for as long as zebra runs. */
	info.description = description;
	return 0;
}

static int load(void)
{
	struct frrmod_runtime *self = take_runtime();

	if (!is_loaded())
		return start_build(self);
	report("hashfib: " REPEATED);
	self->info = &repeated_info;
	return 0;
}
