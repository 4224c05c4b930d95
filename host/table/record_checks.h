/* What the text of a record shows, beyond the cells that are read from it. */
#pragma once

#include "host/table/builder.h"
#include "host/table/records.h"

/* Whether each of its several lines would be a whole row by itself. */
bool ul_has_swallowed_rows(const ul_record *record, char delimiter, size_t columns);

ul_caption ul_record_caption(const ul_builder *builder, const ul_record *record, char delimiter);

/* Whether this rank is to parse it. It is row `row` of all; `deciding` is ul_sharding_column(). */
bool ul_is_own_record(const ul_builder *builder, const ul_record *record, char delimiter,
                      size_t deciding, size_t row);
