/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Gets `show hashfib vrf all json` from the running zebra. */
#ifndef HASHFIB_CMD_STATUS_ASK_H
#define HASHFIB_CMD_STATUS_ASK_H

#include <json.h>

#include "tools/common/instance.h"

/*
 * Returns the module's JSON document.  If zebra is not running or has no
 * working module, the document says that the module is inactive, and why.  Dies
 * if the user lacks the right to ask.
 */
struct json_object *status_ask(const struct frr_instance *instance);

#endif
