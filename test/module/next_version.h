/*
 * next_version.h
 *	  Included first, this makes a bpreplace that expects a later patch than the server has.
 */
#include "postgres.h"

#include "storage/buf_replace.h"

#undef BUF_REPLACE_VERSION
#define BUF_REPLACE_VERSION 1000
