/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <string.h>

#include "fib/shm/names.h"
#include "tools/common/instance.h"

void site_check(const struct site *site)
{
	if (site->pathspace &&
	    (!*site->pathspace || strpbrk(site->pathspace, "/.")))
		usage_error("-N takes a name without slashes or dots, not '%s'",
			    site->pathspace);
}

char *site_path(const struct site *site, const char *name)
{
	return xformat("%s/%s%s%s",
		       site->directory ? site->directory : SHARE_DIRECTORY,
		       site->pathspace ? site->pathspace : "",
		       site->pathspace ? "/" : "", name);
}
