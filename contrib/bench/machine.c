/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a run's figures depend on: the processor, and the library in use. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>

#include "bench.h"

/* Returns a copy of the first such entry of /proc/cpuinfo, or NULL. */
static char *cpu_info(const char *title)
{
	FILE *file = fopen("/proc/cpuinfo", "re");
	size_t length = strlen(title);
	char *line = NULL, *found = NULL;
	size_t room = 0;

	if (!file)
		return NULL;
	while (!found && getline(&line, &room, file) > 0) {
		char *rest;

		if (strncmp(line, title, length) != 0)
			continue;
		rest = line + length + strspn(line + length, " \t");
		if (*rest != ':')
			continue;
		rest += strspn(rest, ": ");
		found = xformat("%.*s", (int)strcspn(rest, "\n"), rest);
	}
	free(line);
	fclose(file);
	return found;
}

/* A virtual machine's processor often has a vague name, hence the numbers. */
char *processor_name(void)
{
	char *name = cpu_info("model name");
	char *family = cpu_info("cpu family");
	char *model = cpu_info("model");
	struct utsname system;
	char *text;

	uname(&system);
	if (name && family && model)
		text = xformat("%s (family %s, model %s)", name, family, model);
	else
		text = xformat("%s", name ? name : system.machine);
	free(name);
	free(family);
	free(model);
	return text;
}

bool processor_is_amd(void)
{
	char *vendor = cpu_info("vendor_id");
	bool amd = vendor && strcmp(vendor, "AuthenticAMD") == 0;

	free(vendor);
	return amd;
}

const char *library_path(void)
{
	Dl_info info;

	/* The version's text lies in the library's own memory. */
	return dladdr(hashfib_version(), &info) ? info.dli_fname : "unknown";
}
