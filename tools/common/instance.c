/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finds the files that an instance of FRR publishes. */
#include <string.h>

#include "fib/shm/names.h"
#include "tools/common/instance.h"
#include "tools/common/memory.h"

void instance_check(const struct frr_instance *instance)
{
	if (instance->pathspace &&
	    (!*instance->pathspace || strpbrk(instance->pathspace, "/.")))
		usage_error("-N takes a name without slashes or dots, not '%s'",
			    instance->pathspace);
}

char *instance_path(const struct frr_instance *instance, const char *name)
{
	return xformat("%s/%s%s%s",
		       instance->directory ? instance->directory
					   : SHARE_DIRECTORY,
		       instance->pathspace ? instance->pathspace : "",
		       instance->pathspace ? "/" : "", name);
}
