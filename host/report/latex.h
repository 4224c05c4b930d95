/* Tables in LaTeX that need no package, and compile whatever the names hold. */
#pragma once

#include "host/report/tables.h"

/* The list ends in NULL. */
void ul_tables_latex(const ul_table_kind *const *kinds, const json_t *result, ul_text *out);
