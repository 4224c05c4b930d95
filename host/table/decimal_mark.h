/* Tells decimal points from decimal commas. */
#pragma once

#include "host/table/builder.h"
#include "host/table/records.h"

/* Sets the mark of each wanted column from the rows that the splitter has before it. */
unlurk_status ul_choose_decimal_marks(ul_builder *builder, bool from_sheet, ul_splitter splitter);
