/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <errno.h>

#include "fib/engines/common/setup_steps.h"

/* A table counts as growing if 1/64 of its routes came since its last setup. */
#define GROWTH_SIGN 64

unsigned int setup_spare(const struct resetup *why, size_t routes,
			 size_t routes_before)
{
	if (!why->enlarge)
		return SETTLED_SPARE;
	return routes > routes_before + routes / GROWTH_SIGN ? GROWING_SPARE
							     : CHURNING_SPARE;
}

int setup_run_stages(struct setup *setup, unsigned int end, int64_t *work,
		     int (*run_stage)(struct setup *setup),
		     bool (*try_again)(struct setup *setup))
{
	int error = 0;

	setup->work = *work;
	while (!error && setup->stage != end) {
		error = setup->work > 0 ? run_stage(setup) : -EAGAIN;
		if (!error)
			setup->stage++;
		else if (error == -ENOSPC && try_again(setup))
			error = 0;
	}
	*work = setup->work;
	return error;
}

int setup_walk_cells(struct setup *setup,
		     int (*visit)(struct setup *setup, const struct cell *cell))
{
	const struct cell *cell;

	while ((cell = store_next(&setup->env->store, &setup->walk))) {
		int error = visit(setup, cell);

		if (error)
			return error;
		if (!work_take(&setup->work, WORK_MISS) &&
		    store_pause(&setup->walk))
			return -EAGAIN;
	}
	setup->walk = (struct store_walk){ 0 };
	return 0;
}

int setup_touch_pages(struct setup *setup, struct region *region,
		      const struct fresh_memory *others, size_t count)
{
	size_t *touched = &setup->touched;
	struct fresh_memory block = { region->header, region->size };
	size_t before = 0;

	for (size_t next = 0;; block = others[next++]) {
		for (; *touched < before + block.size; *touched += PAGE) {
			char *byte = (char *)block.start + (*touched - before);

			if (!work_take(&setup->work, PAGE_WORK))
				return -EAGAIN;
			/* The region is first, so this reserves all of it. */
			if (region_reserve(&setup->env->memory, region,
					   *touched + PAGE))
				return -ENOMEM;
			/* Only write: reading first would fault twice. */
			__atomic_fetch_or((volatile char *)byte, 0,
					  __ATOMIC_RELAXED);
		}
		if (next == count)
			return 0;
		before += block.size;
	}
}
