/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Decompresses a stream, and converts UTF-16 to UTF-8.
 *
 * libarchive decodes bzip2, xz and zstd.  gzip goes to zlib, since libarchive
 * does not check its CRC and so would pass damaged routes on.  libarchive also
 * stops silently at trailing bytes that do not begin another compressed member,
 * so this file checks for those itself.
 */
#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include <archive.h>
#include <zlib.h>

#include "tools/common/memory.h"
#include "tools/input/stream/stream.h"

/*
 * This is more than any real file has: UTF-16 that is compressed twice has 3.
 */
#define MAX_LAYERS 4
/* Adding this to zlib's window bits makes it accept only gzip. */
#define GZIP_ONLY 16
#define UTF16_LONGEST 4

struct gzip {
	z_stream z;
	bool between_members;
};

/* Tapes and some archivers pad a file with zeros, which gzip(1) also skips. */
static bool another_member(struct stream *inner)
{
	while (stream_need(inner, 1) && !*inner->data)
		stream_drop(inner, 1);
	return inner->size;
}

static size_t gzip_read(struct stream *stream, char *to, size_t room)
{
	struct gzip *gzip = stream->state;
	struct stream *inner = stream->inner;
	z_stream *z = &gzip->z;

	z->next_out = (Bytef *)to;
	z->avail_out = room;
	while (z->avail_out == room && !stream->ended) {
		int result;

		if (gzip->between_members && !another_member(inner))
			break;
		stream_need(inner, 1);
		z->next_in = (Bytef *)inner->data;
		z->avail_in = inner->size;
		result = inflate(z, Z_NO_FLUSH);
		stream_drop(inner, inner->size - z->avail_in);
		gzip->between_members = result == Z_STREAM_END;
		if (result == Z_STREAM_END)
			inflateReset(z);
		else if (result == Z_BUF_ERROR)
			stream_fail(stream, "the gzip data is cut off");
		else if (result != Z_OK)
			stream_fail(stream, "the gzip data is damaged (%s)",
				    z->msg ? z->msg : zError(result));
	}
	return room - z->avail_out;
}

static void gzip_close(struct stream *stream)
{
	struct gzip *gzip = stream->state;

	inflateEnd(&gzip->z);
	free(gzip);
}

static void gzip_start(struct stream *stream, const char *name)
{
	static const struct source source = { gzip_read, gzip_close };
	struct gzip *gzip = xalloc(sizeof(*gzip));

	stream->source = &source;
	stream->state = gzip;
	if (inflateInit2(&gzip->z, MAX_WBITS + GZIP_ONLY) != Z_OK)
		stream_fail(stream, "cannot start the %s decoder", name);
}

struct filter {
	struct archive *archive;
	const char *name;
	la_int64_t fed;
};

/* The block stays in place until the next call, as libarchive requires. */
static la_ssize_t filter_feed(struct archive *archive, void *arg,
			      const void **block)
{
	struct stream *stream = arg;
	struct filter *filter = stream->state;
	la_ssize_t size;

	(void)archive;
	stream_need(stream->inner, 1);
	*block = stream->inner->data;
	size = (la_ssize_t)stream->inner->size;
	stream_drop(stream->inner, size);
	filter->fed += size;
	return size;
}

static size_t filter_fail(struct stream *stream)
{
	struct filter *filter = stream->state;
	const char *cause = archive_error_string(filter->archive);

	return stream_fail(stream, "the %s data is cut off or damaged (%s)",
			   filter->name, cause ? cause : "it ends too soon");
}

static size_t filter_read(struct stream *stream, char *to, size_t room)
{
	struct filter *filter = stream->state;
	la_ssize_t got = archive_read_data(filter->archive, to, room);

	if (got < 0)
		return filter_fail(stream);
	if (!got && (archive_filter_bytes(filter->archive, -1) != filter->fed ||
		     stream_need(stream->inner, 1)))
		return stream_fail(
			stream,
			"the %s data is cut off or damaged (stray bytes follow it)",
			filter->name);
	return got;
}

static void filter_close(struct stream *stream)
{
	struct filter *filter = stream->state;

	archive_read_free(filter->archive);
	free(filter);
}

static void filter_start(struct stream *stream, const char *name)
{
	static const struct source source = { filter_read, filter_close };
	struct filter *filter = xalloc(sizeof(*filter));
	struct archive *archive = archive_read_new();
	struct archive_entry *entry;
	int result;

	if (!archive)
		die("out of memory");
	*filter = (struct filter){ archive, name, 0 };
	stream->source = &source;
	stream->state = filter;
	archive_read_support_filter_bzip2(archive);
	archive_read_support_filter_xz(archive);
	archive_read_support_filter_zstd(archive);
	archive_read_support_format_empty(archive);
	archive_read_support_format_raw(archive);
	result = archive_read_open(archive, stream, NULL, filter_feed, NULL);
	if (result == ARCHIVE_OK)
		result = archive_read_next_header(archive, &entry);
	if (result < ARCHIVE_OK ||
	    archive_filter_code(archive, 0) == ARCHIVE_FILTER_NONE ||
	    (result == ARCHIVE_EOF &&
	     archive_filter_bytes(archive, -1) != filter->fed))
		filter_fail(stream);
	else
		stream->ended = result == ARCHIVE_EOF;
}

static size_t utf16_read(struct stream *stream, char *to, size_t room)
{
	struct stream *inner = stream->inner;
	size_t left = room;

	stream_need(inner, UTF16_LONGEST);
	if (iconv(stream->state, &inner->data, &inner->size, &to, &left) ==
		    (size_t)-1 &&
	    left == room)
		return stream_fail(stream,
				   "the UTF-16 text is cut off or damaged");
	return room - left;
}

static void utf16_close(struct stream *stream)
{
	iconv_close(stream->state);
}

static void utf16_start(struct stream *stream, const char *name)
{
	static const struct source source = { utf16_read, utf16_close };

	stream->source = &source;
	stream->state = iconv_open("UTF-8", name);
	if ((intptr_t)stream->state == -1)
		die("cannot convert %s: %s", name, strerror(errno));
}

/* The first bytes of a format, in which '?' stands for any byte. */
#define MAGIC(bytes)                                                           \
	{                                                                      \
		bytes, sizeof(bytes) - 1                                       \
	}

static const struct decoder {
	struct span magic;
	const char *name;
	void (*start)(struct stream *stream, const char *name);
} decoders[] = {
	{ MAGIC("\x1f\x8b"), "gzip", gzip_start },
	/* "BZh" alone is also an MRT timestamp of April 2005. */
	{ MAGIC("BZh?1AY&SY"), "bzip2", filter_start },
	{ MAGIC("BZh?\x17rE8P\x90"), "bzip2", filter_start },
	{ MAGIC("\3757zXZ"), "xz", filter_start },
	{ MAGIC("\x28\xb5\x2f\xfd"), "zstd", filter_start },
	/* This is the skippable frame that pzstd writes first. */
	{ MAGIC("P*M\x18\x04\0\0\0"), "zstd", filter_start },
	{ MAGIC("\xff\xfe"), "UTF-16LE", utf16_start },
	{ MAGIC("\xfe\xff"), "UTF-16BE", utf16_start },
};

/* Asks for a byte at a time, so that a short line on a pipe is not held up. */
static bool begins_with(struct stream *stream, struct span magic)
{
	for (size_t i = 0; i < magic.size; i++)
		if (!stream_need(stream, i + 1) ||
		    (magic.at[i] != '?' && magic.at[i] != stream->data[i]))
			return false;
	return true;
}

static const struct decoder *find_decoder(struct stream *stream)
{
	for (size_t i = 0; i < ARRAY_SIZE(decoders); i++)
		if (begins_with(stream, decoders[i].magic))
			return &decoders[i];
	return NULL;
}

struct stream *stream_decode(struct stream *stream)
{
	const struct decoder *decoder;

	for (int i = 0; i < MAX_LAYERS && (decoder = find_decoder(stream));
	     i++) {
		struct stream *outer = stream_new(stream->name, NULL, NULL);

		outer->inner = stream;
		decoder->start(outer, decoder->name);
		stream = outer;
	}
	return stream;
}
