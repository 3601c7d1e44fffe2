/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Opens the build for the running FRR, while zebra or vtysh starts up on its
 * main thread.
 */
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "plugin/loader/builds.h"

#define FOLDER "hashfib"

__attribute__((format(printf, 2, 3))) static void
explain(char *why, const char *format, ...)
{
	size_t used = strlen(why);
	va_list args;

	va_start(args, format);
	vsnprintf(why + used, BUILDS_WHY_SIZE - used, format, args);
	va_end(args);
}

/* Returns FRR's version, or NULL.  The first module is always libfrr. */
static const char *running_version(void)
{
	struct frrmod_runtime **list = dlsym(RTLD_DEFAULT, "frrmod_list");

	return list && *list && (*list)->info ? (*list)->info->version : NULL;
}

/* Finds the folder that this code was loaded from, with links resolved. */
static bool find_own_folder(char own_folder[PATH_MAX])
{
	static const char here;
	Dl_info info;

	if (!dladdr(&here, &info) || !realpath(info.dli_fname, own_folder))
		return false;
	*strrchr(own_folder, '/') = '\0';
	return true;
}

static void name_other_builds(const char *folder, const char *version,
			      char *why)
{
	DIR *builds = opendir(folder);
	const char *before = ", only for ";
	const struct dirent *entry;

	if (!builds)
		return;
	while ((entry = readdir(builds))) {
		if (entry->d_name[0] == '.' || !strcmp(entry->d_name, version))
			continue;
		explain(why, "%s%s", before, entry->d_name);
		before = " and ";
	}
	closedir(builds);
}

void *builds_load(const char *file, const char *symbol,
		  char why[BUILDS_WHY_SIZE])
{
	const char *version = running_version();
	char own_folder[PATH_MAX];
	char folder[PATH_MAX + sizeof("/" FOLDER)];
	char path[2 * PATH_MAX];
	void *handle;
	void *found;

	why[0] = '\0';
	if (!version || !find_own_folder(own_folder)) {
		explain(why, "cannot tell %s",
			version ? "where hashfib is" : "which FRR this is");
		return NULL;
	}
	snprintf(folder, sizeof(folder), "%s/" FOLDER, own_folder);
	snprintf(path, sizeof(path), "%s/%s/%s", folder, version, file);
	if (access(path, F_OK) != 0 && errno == ENOENT) {
		explain(why, "%s has no build for FRR %s", folder, version);
		name_other_builds(folder, version, why);
		return NULL;
	}
	/*
	 * The library is never closed, because its constructors have linked it
	 * into libfrr's lists.
	 */
	handle = dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
	found = handle ? dlsym(handle, symbol) : NULL;
	if (!found)
		explain(why, "cannot load the build for FRR %s: %s", version,
			dlerror());
	return found;
}
