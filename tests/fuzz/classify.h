/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef HASHFIB_FUZZ_CLASSIFY_H
#define HASHFIB_FUZZ_CLASSIFY_H

#include "tools/input/stream/stream.h"

/* Closes the stream. */
void fuzz_classify(struct stream *stream);

#endif
