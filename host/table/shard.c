/* Under MPI every rank reads the whole file, and keeps only its own rows as it goes. */
#include "host/table/builder.h"

/* By the cluster's value, so that a cluster stays whole. Letters count without their case, since
 * --merge-case may yet join two spellings. */
static uint64_t cluster_hash(const ul_column_draft *draft, double cell) {
    const double number = isnan(cell) ? 0.0 : cell + 0.0;
    uint64_t hash = 0;
    memcpy(&hash, &number, sizeof hash);
    for (const char *at = ul_word_of(cell) < 0 ? ""
                                               : draft->words.entries[ul_word_of(cell)].key.start;
         *at; at++)
        if ((unsigned char)*at < 0x80)
            hash = 31 * hash + (uint64_t)(*at | 0x20);
    return (hash ^ hash >> 32) * 0x9E3779B97F4A7C15U >> 32;
}

void ul_builder_keep_shard(ul_builder *builder) {
    const ul_place *place = &builder->ctx->place;
    const char *name = ul_option_text(builder->options, UL_OPT_CLUSTER);
    ul_table *table = builder->table;
    const ul_column *cluster = NULL;
    if (!builder->ctx->sharded ||
        (name && ul_find_column(NULL, table, name, &cluster) != UNLURK_OK))
        return;
    size_t kept = builder->rows_kept;
    for (size_t i = kept; i < table->rows; i++) {
        const uint64_t key =
            cluster ? cluster_hash(&builder->drafts[cluster - table->columns], cluster->values[i])
                    : i + builder->rows_passed;
        if (key % (uint64_t)place->size != (uint64_t)place->rank)
            continue;
        for (const ul_column *column = table->columns;
             column < table->columns + table->column_count; column++)
            if (column->values)
                column->values[kept] = column->values[i];
        kept++;
    }
    builder->rows_passed += table->rows - kept;
    builder->rows_kept = table->rows = kept;
}
