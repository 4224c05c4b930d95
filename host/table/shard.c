/* Under MPI each rank keeps only its own rows. */
#include "host/core/number.h"
#include "host/table/builder.h"

size_t ul_sharding_column(const ul_builder *builder) {
    const ul_column *cluster =
        ul_column_named(builder->table, ul_option_text(builder->options, UL_OPT_CLUSTER));
    return cluster ? (size_t)(cluster - builder->table->columns) : SIZE_MAX;
}

bool ul_is_own_row(const ul_builder *builder, size_t row) {
    return row % (size_t)builder->ctx->place.size == (size_t)builder->ctx->place.rank;
}

/* Only plain letters and digits count, and not their case: --merge-case may yet join two spellings,
 * and a word may yet be unquoted or converted. */
bool ul_is_own_cluster(const ul_builder *builder, double number, ul_span word) {
    uint64_t hash = 0;
    if (word.length > 0 && !ul_parse_number(word, '.', &number))
        number = NAN;
    number = isnan(number) ? 0.0 : number + 0.0;
    memcpy(&hash, &number, sizeof hash);
    for (size_t i = 0; number == 0.0 && i < word.length; i++)
        if (word.start[i] > '0' && word.start[i] <= 'z')
            hash = 31 * hash + (uint64_t)(word.start[i] | 0x20);
    return ul_is_own_row(builder, (hash ^ hash >> 32) * 0x9E3779B97F4A7C15U >> 32);
}

static bool is_own(const ul_builder *builder, size_t column, size_t row) {
    if (column == SIZE_MAX)
        return ul_is_own_row(builder, row + builder->rows_passed);
    const double cell = builder->table->columns[column].values[row];
    return ul_is_own_cluster(builder, cell,
                             ul_word_of(cell) < 0
                                 ? (ul_span){0}
                                 : builder->drafts[column].words.entries[ul_word_of(cell)].key);
}

void ul_builder_keep_shard(ul_builder *builder) {
    ul_table *table = builder->table;
    if (!builder->ctx->sharded)
        return;
    const size_t deciding = ul_sharding_column(builder);
    size_t kept = builder->rows_kept;
    for (size_t i = kept; i < table->rows; i++) {
        const bool own = is_own(builder, deciding, i);
        if (table->rows - i <= builder->tail.count)
            builder->tail.rows[builder->tail.count - (table->rows - i)].is_own = own;
        for (const ul_column *column = table->columns;
             own && column < table->columns + table->column_count; column++)
            if (column->values)
                column->values[kept] = column->values[i];
        kept += own;
    }
    builder->rows_passed += table->rows - kept;
    builder->rows_kept = table->rows = kept;
}
