/* The readers of each file format. All leave the builder ready to finish. */
#pragma once

#include "host/table/builder.h"
#include "host/table/source.h"

typedef enum { UL_STATA, UL_SPSS, UL_SPSS_PORTABLE, UL_SAS, UL_SAS_TRANSPORT } ul_stat_format;

unlurk_status ul_read_delimited(ul_builder *builder, const ul_text_stream *stream, bool from_sheet);
unlurk_status ul_read_stat_file(ul_builder *builder, FILE *file, ul_stat_format format);
unlurk_status ul_read_workbook(ul_builder *builder, ul_source *seekable);

/* Reads a file of any format into a table that lives in `arena`. How it was read is added to the
 * array `readings`. */
unlurk_status ul_read_file(unlurk_context *ctx, ul_arena *arena, const char *path,
                           const unlurk_options *options, const ul_wanted *wanted, json_t *readings,
                           ul_table *table);

/* What a sheet's cells refer to. */
typedef struct {
    const char **strings;
    size_t string_count;
    bool *style_is_date;
    size_t style_count;
    bool from_1904;
} ul_workbook_tables;

unlurk_status ul_read_sheet(ul_builder *builder, const ul_workbook_tables *tables,
                            const ul_text_stream *xml);
