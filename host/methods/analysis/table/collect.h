/* Rows that were finished elsewhere, as the columns of table.csv hold them. */
#pragma once

#include "host/core/method.h"

unlurk_status ul_collect_rows(unlurk_context *ctx, const ul_request *request, json_t *rows);

/* Gives a row every key that it lacks, as a null. */
void ul_complete_row(unlurk_context *ctx, json_t *row);
