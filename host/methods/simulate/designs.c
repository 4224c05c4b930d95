#include "host/methods/simulate/designs.h"

size_t ul_sample_table_count(const ul_simulation *design) {
    return design->columns[1] ? 2 : 1;
}

ul_generator ul_sample_generator(const unlurk_options *options, size_t replicate) {
    return (ul_generator){ul_seed_of(options), UL_STREAM_SIMULATION, replicate, 0};
}

static unlurk_status make_table(unlurk_context *ctx, ul_arena *arena, const char *names,
                                size_t rows, ul_table *table) {
    *table = (ul_table){.source = "the sample"};
    UL_NEW(ctx, arena, table->columns, UL_MAX_DESIGN_COLUMNS);
    for (ul_span name; ul_next_item(&names, ',', &name); table->column_count++) {
        ul_column *column = &table->columns[table->column_count];
        UL_KEEP(ctx, column->name, ul_copy_span(arena, name.start, name.length));
        UL_NEW(ctx, arena, column->values, rows);
    }
    return UNLURK_OK;
}

unlurk_status ul_draw_sample(unlurk_context *ctx, ul_arena *arena, const ul_simulation *design,
                             const unlurk_options *options, size_t replicate,
                             ul_table tables[UL_MAX_DESIGN_TABLES]) {
    const size_t rows = ul_option_count(options, UL_OPT_N);
    ul_generator random = ul_sample_generator(options, replicate);
    for (size_t t = 0; t < ul_sample_table_count(design); t++)
        UL_TRY(make_table(ctx, arena, design->columns[t], rows, &tables[t]));
    for (size_t i = 0; i < rows; i++) {
        double row[UL_MAX_DESIGN_COLUMNS];
        const int home = design->draw_row(design, &random, row);
        if (home < 0)
            continue;
        ul_table *table = &tables[home];
        for (size_t j = 0; j < table->column_count; j++)
            table->columns[j].values[table->rows] = row[j];
        table->rows++;
    }
    return UNLURK_OK;
}
