/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Loads and stores of the memory that the writer and its readers share. */
#ifndef HASHFIB_BASE_ATOMIC_H
#define HASHFIB_BASE_ATOMIC_H

#ifdef __bpf__
/* BPF has no load with acquire order.  On x86, a plain load has that order. */
#define shared_load(pointer)                                                   \
	(*(const volatile __typeof__(*(pointer)) *)(pointer))
#else
#define shared_load(pointer) __atomic_load_n(pointer, __ATOMIC_ACQUIRE)
#endif
#define shared_store(pointer, value)                                           \
	__atomic_store_n(pointer, value, __ATOMIC_RELEASE)

#endif
