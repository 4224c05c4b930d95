/* Works out how a delimited file is written from its first lines, and names its columns. */
#pragma once

#include "host/table/builder.h"
#include "host/table/records.h"

/* Sets the splitter's delimiter and moves it past the header; adds and chooses the builder's
 * columns and sets their decimal marks. The rows of a workbook's sheet need no guess at either. */
unlurk_status ul_read_header(ul_builder *builder, bool from_sheet, ul_splitter *splitter);

/* Says what is wrong, for a status that is a fault. */
unlurk_status ul_check_record(const ul_builder *builder, ul_record_status status, size_t line);
