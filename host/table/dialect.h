/* Works out how a delimited file is written from its first lines, and names its columns. */
#pragma once

#include "host/table/builder.h"
#include "host/table/records.h"

/* Judges the encoding by what has been read. */
void ul_note_encoding(const ul_builder *builder, ul_span text, bool is_whole);

/* Sets the splitter's delimiter and moves it past the header; adds and chooses the builder's
 * columns. The rows of a workbook's sheet need no guess at the delimiter or the decimal marks. */
unlurk_status ul_read_header(ul_builder *builder, bool from_sheet, ul_splitter *splitter);

/* Sets the columns' decimal marks. The splitter stands at the first row of data. */
unlurk_status ul_choose_notations(ul_builder *builder, bool from_sheet, ul_splitter splitter);

/* Says what is wrong, for a status that is a fault. */
unlurk_status ul_check_record(const ul_builder *builder, ul_record_status status, size_t line);
