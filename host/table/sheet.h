/* One sheet of an xlsx workbook. It is turned into delimited text as it is read, so that titles,
 * empty rows and missing values are handled as in any other file. */
#pragma once

#include "host/table/builder.h"
#include "host/table/source.h"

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
