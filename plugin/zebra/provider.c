/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Comes after the kernel's provider: it sees what the kernel has accepted, and
 * passes on untouched every context but those that we asked for.
 *
 * That is the dataplane thread's work, unless a whole batch is waiting for the
 * kernel.  Then that thread is what holds up zebra, and the main one has little
 * to do but wait for it, so the main one is asked to do ours.  Nothing depends
 * on its answer: the dataplane thread takes what is left in its next round.
 */
#include "plugin/common/compat.h"

#include "plugin/zebra/provider.h"
#include "plugin/common/main_loop.h"
#include "plugin/mirror/routes.h"
#include "plugin/zebra/pending.h"

#define CONTEXTS_PER_CLOCK 32

static void (*start_callback)(void);
/* The main thread has yet to finish what it was last asked. */
static atomic_bool help_asked;
/* Held while contexts are taken, so that they stay in order. */
static pthread_mutex_t draining = PTHREAD_MUTEX_INITIALIZER;

/* False for a route that belongs in no mirror. */
static bool read_key(const struct zebra_dplane_ctx *ctx, struct route_key *key)
{
	const struct prefix *dest = dplane_ctx_get_dest(ctx);

	if (dplane_ctx_get_safi(ctx) != SAFI_UNICAST ||
	    (dest->family != AF_INET && dest->family != AF_INET6))
		return false;
	*key = (struct route_key){
		.id.namespace = compat_ctx_namespace(ctx),
		.id.table = dplane_ctx_get_table(ctx),
		.id.vrf = dplane_ctx_get_vrf(ctx),
		.prefix = *dest,
	};
	apply_mask(&key->prefix);
	return true;
}

static void mirror_route(const struct zebra_dplane_ctx *ctx, bool present)
{
	/* Too large for the stack, and `draining` guards it. */
	static struct hops hops;
	const struct prefix *source = dplane_ctx_get_src(ctx);
	struct route_key key;

	if (!read_key(ctx, &key))
		return;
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
	if (pending_accepts_checks())
		pending_add(&key);
}

/* This is about one entry of the RIB, selected or not, and has no namespace. */
static void check_system_route(const struct zebra_dplane_ctx *ctx)
{
	struct route_key key;

	if (!read_key(ctx, &key))
		return;
	key.id.namespace = vrf_is_backend_netns() ? key.id.vrf : NS_DEFAULT;
	pending_add(&key);
	/* A link may have gone, and with it kernel routes and next hops. */
	if (dplane_ctx_get_type(ctx) == ZEBRA_ROUTE_CONNECT)
		pending_request_sweep();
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
	/* An added route may replace another, and be unusable itself. */
	case DPLANE_OP_SYS_ROUTE_ADD:
	case DPLANE_OP_SYS_ROUTE_DELETE:
		check_system_route(ctx);
		break;
	/* A daemon's own group changes with no operation on its routes. */
	case DPLANE_OP_NH_INSTALL:
	case DPLANE_OP_NH_UPDATE:
		if (dplane_ctx_get_nhe_id(ctx) >= ZEBRA_NHG_PROTO_LOWER)
			pending_request_sweep();
		break;
	default:
		break;
	}
}

/* Passes contexts on until none is left, or the clock has reached `end`. */
static void drain(struct zebra_dplane_provider *provider, int64_t end)
{
	struct zebra_dplane_ctx *ctx;
	unsigned int done = 0;

	/* The other thread is at it, and the dataplane's will come again. */
	if (pthread_mutex_trylock(&draining) != 0)
		return;
	while ((ctx = dplane_provider_dequeue_in_ctx(provider))) {
		mirror_context(ctx);
		if (compat_ctx_is_ours(ctx))
			dplane_ctx_fini(&ctx);
		else
			dplane_provider_enqueue_out_ctx(provider, ctx);
		if (++done % CONTEXTS_PER_CLOCK == 0 && slice_clock_us() >= end)
			break;
	}
	pthread_mutex_unlock(&draining);
}

static void help_dataplane(compat_event *event)
{
	drain(compat_event_arg(event), slice_clock_us() + SLICE_US);
	atomic_store(&help_asked, false);
	dplane_provider_work_ready();
}

static int process(struct zebra_dplane_provider *provider)
{
	uint32_t batch = dplane_provider_get_work_limit(provider);

	if (dplane_get_in_queue_len() >= batch &&
	    !atomic_exchange(&help_asked, true))
		compat_event_add(main_loop, help_dataplane, provider, 0, NULL);
	else
		drain(provider, INT64_MAX);
	return 0;
}

/* On the main thread, just before the dataplane's begins. */
static int start(struct zebra_dplane_provider *provider)
{
	start_callback();
	return 0;
}

int provider_register(void (*on_start)(void))
{
	start_callback = on_start;
	compat_ask_for_system_routes();
	return -dplane_provider_register("hashfib", DPLANE_PRIO_POSTPROCESS,
					 DPLANE_PROV_FLAG_THREADED, start,
					 process, NULL, NULL, NULL);
}
