/* Reading a file straight into a table. */
#pragma once

#include "host/table/table.h"
#include "tests/support/calls.h"

/* All columns. `option` and `value` set one option, unless NULL. */
ul_table read_table(const char *path, const char *option, const char *value);

/* The table as "name=cell|cell;name=...", with "_" for a missing value and no nameless columns. */
const char *table_summary(const ul_table *table);

/* A workbook with the given sheets' rows, named "first" and "second". The latter may be NULL. Its
 * shared strings are "a", "b" and "x y", and styles 1 and 2 are dates. */
void write_workbook(const char *path, const char *first, const char *second);
