/* A report as files. */
#pragma once

#include "host/report/report.h"

/* Writes them whole or not at all, and then removes what is left of an earlier report. */
unlurk_status ul_write_report(unlurk_context *ctx, const json_t *result, const ul_report *report,
                              const char *directory);

/* Whether ul_write_report() could write there. It leaves nothing behind. */
unlurk_status ul_check_directory(unlurk_context *ctx, const char *directory);

/* The descriptions of the figures, as a JSON object by name. `report` may be NULL. */
void ul_figures_json(const ul_report *report, const json_t *result, ul_text *out);

/* Warns if the figures have text that their PDF files cannot show. */
void ul_check_fonts(unlurk_context *ctx, const json_t *result, const ul_report *report);
