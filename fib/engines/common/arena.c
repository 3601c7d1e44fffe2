/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "fib/engines/common/arena.h"

static void push(struct arena *arena, uint32_t node, uint32_t units)
{
	shared_store(arena_node(arena, node), arena->free[units]);
	arena->free[units] = node;
}

static uint32_t pop(struct arena *arena, uint32_t units)
{
	uint32_t node = arena->free[units];

	arena->free[units] = *arena_node(arena, node);
	return node;
}

static uint32_t find(struct arena *arena, uint32_t units)
{
	uint32_t node = arena->top;

	if (arena->free[units])
		return pop(arena, units);
	if (units <= arena->capacity - arena->top) {
		arena->top += units;
		return node;
	}
	for (uint32_t larger = units + 1; larger <= MAX_NODE_ROOM; larger++) {
		if (!arena->free[larger])
			continue;
		node = pop(arena, larger);
		push(arena, node + units, larger - units);
		return node;
	}
	return NO_NODE;
}

uint32_t arena_take(struct arena *arena, unsigned int size)
{
	uint32_t units = arena_units(arena->unit_log, size);
	uint32_t node = find(arena, units);

	if (node != NO_NODE)
		arena->used += units;
	return node;
}

void arena_give(struct arena *arena, uint32_t node, unsigned int size)
{
	uint32_t units = arena_units(arena->unit_log, size);

	arena->used -= units;
	push(arena, node, units);
}
