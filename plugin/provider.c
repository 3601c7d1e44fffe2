/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Runs on zebra's dataplane thread, after the kernel's provider: it sees what
 * the kernel has accepted, and passes every context on untouched.
 */
#include "compat.h"

#include "marks.h"
#include "provider.h"

static void mirror_route(const struct zebra_dplane_ctx *ctx, bool present)
{
	/* Too large for the stack, and only this thread comes here. */
	static struct hops hops;
	const struct prefix *dest = dplane_ctx_get_dest(ctx);
	const struct prefix *source = dplane_ctx_get_src(ctx);
	struct route_key key = {
		.id.namespace = compat_ctx_namespace(ctx),
		.id.table = dplane_ctx_get_table(ctx),
		.id.vrf = dplane_ctx_get_vrf(ctx),
	};

	if (dplane_ctx_get_safi(ctx) != SAFI_UNICAST ||
	    (dest->family != AF_INET && dest->family != AF_INET6))
		return;
	prefix_copy(&key.prefix, dest);
	apply_mask(&key.prefix);
	/* A lookup has no source address, so such a route never answers. */
	if (source && source->prefixlen) {
		mirror_skip_route(&key);
		return;
	}
	hops.count = 0;
	if (present)
		hops_from_group(&hops, dplane_ctx_get_ng(ctx));
	mirror_set_route(&key, &hops);
	/* The RIB may be ahead of this context, and a later one may fail. */
	marks_add(&key);
}

static void mirror_context(const struct zebra_dplane_ctx *ctx)
{
	switch (dplane_ctx_get_op(ctx)) {
	/* INSTALL repeats for a present prefix, so it is a replace as well. */
	case DPLANE_OP_ROUTE_INSTALL:
	case DPLANE_OP_ROUTE_UPDATE:
		mirror_route(ctx, true);
		break;
	case DPLANE_OP_ROUTE_DELETE:
		mirror_route(ctx, false);
		break;
	/* A daemon's own group changes with no operation on its routes. */
	case DPLANE_OP_NH_INSTALL:
	case DPLANE_OP_NH_UPDATE:
		if (dplane_ctx_get_nhe_id(ctx) >= ZEBRA_NHG_PROTO_LOWER)
			marks_want_sweep();
		break;
	default:
		break;
	}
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
