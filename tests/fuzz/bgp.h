/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef HASHFIB_FUZZ_BGP_H
#define HASHFIB_FUZZ_BGP_H

#include <stddef.h>
#include <stdint.h>

/* Aborts on a fault in the parser of a BGP peer's messages. */
void fuzz_bgp(const uint8_t *data, size_t size);

#endif
