/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Buffers the bytes of a file, or of a decoder that reads another stream. */
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/common/memory.h"
#include "tools/input/stream/stream.h"

/* A chunk is small enough to stay in the cache between decoding and parsing. */
#define CHUNK ((size_t)64 * 1024)

struct file {
	int fd;
	off_t size; /* 0 if unknown */
	off_t done;
};

size_t stream_fail(struct stream *stream, const char *format, ...)
{
	va_list args;

	stream->ended = true;
	if (stream->inner && *stream->inner->error) {
		memcpy(stream->error, stream->inner->error, STREAM_ERROR_SIZE);
		return 0;
	}
	va_start(args, format);
	vsnprintf(stream->error, sizeof(stream->error), format, args);
	va_end(args);
	return 0;
}

static size_t file_read(struct stream *stream, char *to, size_t room)
{
	struct file *file = stream->state;
	ssize_t got;

	do
		got = read(file->fd, to, room);
	while (got < 0 && errno == EINTR);
	if (got < 0)
		return stream_fail(stream, "%s", strerror(errno));
	file->done += got;
	return got;
}

static void file_close(struct stream *stream)
{
	struct file *file = stream->state;

	if (file->fd > STDIN_FILENO)
		close(file->fd);
	free(file);
}

static const struct source file_source = { file_read, file_close };

struct stream *stream_new(const char *name, const struct source *source,
			  void *state)
{
	struct stream *stream = xalloc(sizeof(*stream));

	stream->name = name;
	stream->source = source;
	stream->state = state;
	stream->capacity = 2 * CHUNK;
	stream->buffer = xalloc(stream->capacity);
	stream->data = stream->buffer;
	return stream;
}

struct stream *stream_open(const char *path)
{
	bool is_stdin = strcmp(path, "-") == 0;
	struct file *file = xalloc(sizeof(*file));
	struct stream *stream = stream_new(is_stdin ? "standard input" : path,
					   &file_source, file);
	struct stat status;

	file->fd = is_stdin ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
	if (file->fd < 0 || fstat(file->fd, &status))
		stream_fail(stream, "%s", strerror(errno));
	else if (S_ISREG(status.st_mode))
		file->size = status.st_size;
	return stream_decode(stream);
}

void stream_close(struct stream *stream)
{
	while (stream) {
		struct stream *inner = stream->inner;

		stream->source->close(stream);
		free(stream->buffer);
		free(stream);
		stream = inner;
	}
}

/* Makes room for a chunk and the NUL after the data. */
static void make_room(struct stream *stream)
{
	if (stream->data != stream->buffer)
		memmove(stream->buffer, stream->data, stream->size);
	stream->buffer = xgrow(stream->buffer, &stream->capacity,
			       stream->size + CHUNK, 1);
	stream->data = stream->buffer;
}

bool stream_need(struct stream *stream, size_t size)
{
	while (stream->size < size && !stream->ended) {
		size_t got;

		make_room(stream);
		got = stream->source->read(stream, stream->data + stream->size,
					   CHUNK);
		stream->size += got;
		stream->data[stream->size] = '\0';
		/*
		 * This ends the stream, and passes on any error of the inner
		 * one.
		 */
		if (!got && !*stream->error)
			stream_fail(stream, "%s", "");
	}
	return stream->size >= size;
}

double stream_fraction_read(const struct stream *stream)
{
	const struct file *file;

	while (stream->inner)
		stream = stream->inner;
	if (stream->source != &file_source)
		return -1;
	file = stream->state;
	return file->size ? (double)(file->done - (off_t)stream->size) /
				    (double)file->size
			  : -1;
}
