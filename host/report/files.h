/* The files of a report. */
#pragma once

#include "host/core/json.h"

/* A list of these ends in one with no name. */
typedef struct ul_report_file {
    const char *name;
    void (*render)(const json_t *result, ul_text *out);
} ul_report_file;

extern const ul_report_file ul_analysis_files[], ul_bound_files[], ul_correction_files[],
    ul_two_sample_files[];

unlurk_status ul_write_report(unlurk_context *ctx, const json_t *result,
                              const ul_report_file *files, const char *directory);

/* A shell script that repeats the analysis. */
void ul_command_script(const json_t *result, ul_text *out);

/* Whether ul_write_report() could write there. It leaves nothing behind. */
unlurk_status ul_check_directory(unlurk_context *ctx, const char *directory);

/* Warns if the figures have text that their PDF files cannot show. */
void ul_check_fonts(unlurk_context *ctx, const json_t *result, const ul_report_file *files);
