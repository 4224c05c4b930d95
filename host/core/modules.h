#pragma once

#include <limits.h>
#include <stdbool.h>

/* The path of an optional module, which lies beside the library, wherever that was moved. */
bool ul_find_module(const char *file, char path[PATH_MAX]);
