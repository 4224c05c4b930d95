/* Tidy CSV from the objects of a result. */
#pragma once

#include "host/core/json.h"

/* `rows` is an array of objects, or one object. `keys` lists paths by commas; one that every
 * row lacks is left out. A null is an empty field. */
void ul_csv_table(const json_t *rows, const char *keys, ul_text *out);
