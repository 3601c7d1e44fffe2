/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Starts DPDK without devices or reserved huge pages.  Its tables go into heaps
 * of our own making, so that they get the same kind of pages as hashfib's.
 */
#include <arpa/inet.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include <rte_eal.h>
#include <rte_errno.h>
#include <rte_malloc.h>
#include <rte_version.h>

#include "eal.h"

#define HEAP_SLACK ((size_t)64 << 20)

const char *dpdk_version(void)
{
	return rte_version();
}

static void start(void)
{
	static char cores[sizeof("--lcores=0@-2147483648")];
	/* Without the bit width, DPDK refuses its own AVX-512 code. */
	static char *args[] = {
		"bench",
		"--no-huge",
		"--no-pci",
		"--no-shconf",
		"--no-telemetry",
		"--log-level=error",
		"--iova-mode=va",
		"--force-max-simd-bitwidth=512",
		cores,
	};

	/* This also keeps both sides on one core. */
	snprintf(cores, sizeof(cores), "--lcores=0@%d", sched_getcpu());
	if (rte_eal_init(ARRAY_SIZE(args), args) < 0)
		die("DPDK does not start: %s", rte_strerror(rte_errno));
}

struct heap heap_new(size_t size)
{
	static unsigned int made;
	struct heap heap;

	if (made == 0)
		start();
	snprintf(heap.name, sizeof(heap.name), "fib-%u", made++);
	heap.size = RTE_ALIGN_CEIL(size + HEAP_SLACK, HUGE_PAGE);
	heap.memory = huge_map(heap.size);
	if (rte_malloc_heap_create(heap.name) != 0 ||
	    rte_malloc_heap_memory_add(heap.name, heap.memory, heap.size, NULL,
				       0, HUGE_PAGE) != 0)
		die("DPDK refuses its heap: %s", rte_strerror(rte_errno));
	heap.socket = rte_malloc_heap_get_socket(heap.name);
	return heap;
}

void heap_finish(const struct heap *heap, const struct table *table,
		 size_t entry_size, struct side *side)
{
	size_t entries = ROOT_ENTRIES + table->groups * GROUP_ENTRIES;

	huge_collapse(heap->memory, heap->size);
	side->memory = (struct dpdk_memory){
		.lookup_bytes = entries * entry_size,
		.huge_percent = huge_percent(heap->memory, heap->size),
		.heap = heap->memory,
		.heap_size = heap->size,
	};
}

static void free_buffers(struct side *side)
{
	/* No side's answers take more than one huge page. */
	huge_unmap(side->answers, HUGE_PAGE);
	free(side);
}

/*
 * DPDK's own freeing would clear the table's whole pool, and keep the pages.
 * The heap stays mapped, since DPDK still reads the names of its old tables.
 */
void dpdk_side_free(struct side *side)
{
	madvise(side->memory.heap, side->memory.heap_size, MADV_DONTNEED);
	if (side->twin)
		free_buffers(side->twin);
	free_buffers(side);
}

uint32_t dpdk_prefix4(const struct route *route)
{
	uint32_t prefix;

	memcpy(&prefix, route->prefix.address, sizeof(prefix));
	return ntohl(prefix);
}

/* The type of an IPv6 address differs between DPDK's releases. */
const void *dpdk_prefix6(const struct route *route)
{
	return route->prefix.address;
}

void dpdk_must(int result, const char *action)
{
	if (result < 0)
		die("DPDK cannot %s a route: %s", action, strerror(-result));
}
