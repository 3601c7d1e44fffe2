/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Gets `show hashfib vrf all json` from the running zebra. */
#ifndef HASHFIB_CMD_STATUS_ASK_H
#define HASHFIB_CMD_STATUS_ASK_H

#include <json.h>

#include "tools/common/instance.h"

/*
 * A zebra that is not there, or has no working module, gives the document of an
 * inactive module, with the reason.  Dies if the user may not ask.
 */
struct json_object *status_ask(const struct frr_instance *instance);

#endif
