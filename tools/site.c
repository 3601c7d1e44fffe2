/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <string.h>

#include "site.h"

void site_check(const struct site *site)
{
	if (site->pathspace &&
	    (!*site->pathspace || strpbrk(site->pathspace, "/.")))
		usage_error("-N takes a name without slashes or dots, not '%s'",
			    site->pathspace);
}

char *site_status_socket(const struct site *site)
{
	return xformat("%s/%s%shashfib.status",
		       site->directory ? site->directory : "/run/hashfib",
		       site->pathspace ? site->pathspace : "",
		       site->pathspace ? "/" : "");
}
