# SPDX-License-Identifier: GPL-2.0-or-later
# What the command needs.
AC_DEFUN([HASHFIB_TOOLS], [
PKG_CHECK_MODULES([JSONC], [json-c])
PKG_CHECK_MODULES([ARCHIVE], [libarchive])
PKG_CHECK_MODULES([ZLIB], [zlib])
])
