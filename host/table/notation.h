/* Works out from its first rows how each column writes its numbers. */
#pragma once

#include "host/table/builder.h"
#include "host/table/records.h"

/* The splitter stands at the first row of data. */
unlurk_status ul_choose_notations(ul_builder *builder, bool from_sheet, ul_splitter splitter);
