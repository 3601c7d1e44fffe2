/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/ui/control.h"
#include "plugin/zebra/provider.h"
#include "plugin/zebra/reconcile.h"
#include "plugin/mirror/resetups.h"
#include "plugin/export/share.h"
#include "plugin/mirror/selection.h"

static int open_mirrors(void)
{
	struct mirror_id main_table =
		view_main_table(vrf_lookup_by_id(VRF_DEFAULT));

	return mirror_open(&main_table);
}

int control_start(compat_event_loop *loop)
{
	int error = open_mirrors();

	if (!error)
		error = provider_register(loop);
	if (error)
		return error;
	resetups_install(loop);
	share_install(loop);
	reconcile_install(loop);
	reconcile_start();
	return 0;
}

void control_disable(void)
{
	if (settings.disabled)
		return;
	settings.disabled = true;
	reconcile_stop();
	share_suspend();
	mirror_close();
	zlog_notice("hashfib: disabled; routing is not affected");
}

int control_enable(void)
{
	int error;

	if (!settings.disabled)
		return 0;
	error = open_mirrors();
	if (error)
		return error;
	settings.disabled = false;
	reconcile_start();
	share_retry();
	share_suspend();
	mirror_begin_rebuild(&settings, true);
	reconcile_rebuild();
	zlog_notice("hashfib: enabled; filling the tables from the RIB");
	return 0;
}

void control_resetup(const struct settings *wanted)
{
	bool afresh = share_retry() || wanted->engine != settings.engine;

	share_suspend();
	mirror_begin_rebuild(wanted, afresh);
	reconcile_rebuild();
	zlog_notice("hashfib: rebuilding from the RIB with engine %s",
		    settings.engine);
}
