/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Runs on zebra's dataplane thread, after the kernel's provider: it sees what
 * the kernel has accepted, and passes every context on untouched.
 */
#include "compat.h"

#include "mirror.h"
#include "provider.h"

static void mirror_context(const struct zebra_dplane_ctx *ctx)
{
	/* Too large for the stack, and only this thread comes here. */
	static struct hops hops;
	enum dplane_op_e op = dplane_ctx_get_op(ctx);
	struct mirror_id id;

	/* INSTALL repeats for a present prefix, so it is a replace as well. */
	if (op == DPLANE_OP_ROUTE_INSTALL || op == DPLANE_OP_ROUTE_UPDATE)
		hops_from_group(&hops, dplane_ctx_get_ng(ctx));
	else if (op != DPLANE_OP_ROUTE_DELETE)
		return;
	id.namespace = compat_ctx_namespace(ctx);
	id.table = dplane_ctx_get_table(ctx);
	id.vrf = dplane_ctx_get_vrf(ctx);
	mirror_set_route(&id, dplane_ctx_get_dest(ctx), dplane_ctx_get_src(ctx),
			 op == DPLANE_OP_ROUTE_DELETE ? NULL : &hops);
}

static int process(struct zebra_dplane_provider *provider)
{
	int limit = dplane_provider_get_work_limit(provider);

	for (int done = 0; done < limit; done++) {
		struct zebra_dplane_ctx *ctx =
			dplane_provider_dequeue_in_ctx(provider);

		/* To ask for another turn now would spin the thread. */
		if (!ctx)
			return 0;
		mirror_context(ctx);
		dplane_provider_enqueue_out_ctx(provider, ctx);
	}
	dplane_provider_work_ready();
	return 0;
}

int provider_register(void)
{
	return -dplane_provider_register("hashfib", DPLANE_PRIO_POSTPROCESS,
					 DPLANE_PROV_FLAGS_DEFAULT, NULL,
					 process, NULL, NULL, NULL);
}
