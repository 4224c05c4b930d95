#include "host/study/sampling.h"
#include "host/model/rows.h"
#include "host/ranks/ranks.h"
#include "host/study/frequencies.h"

static unlurk_status split_names(unlurk_context *ctx, ul_arena *arena, const char *list,
                                 const char *names[2]) {
    const char *rest = list;
    size_t count = 0;
    for (ul_span name; count < 2 && ul_next_item(&rest, ',', &name); count++)
        UL_KEEP(ctx, names[count], ul_copy_span(arena, name.start, name.length));
    return UNLURK_OK;
}

/* A name with a comma is two columns, unless it is one. */
unlurk_status ul_want_sampling(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                               ul_wanted *wanted) {
    const char *names[3] = {ul_option_text(options, UL_OPT_CLUSTER)};
    const bool has_comma = names[0] && strchr(names[0], ',');
    if (has_comma)
        UL_TRY(split_names(ctx, arena, names[0], names + 1));
    for (size_t i = 0; i < UL_COUNT(names) && names[i]; i++) {
        UL_TRY(ul_want_column(ctx, arena, wanted, names[i], true));
        wanted->columns[wanted->count - 1].is_optional = has_comma;
    }
    return ul_given(options, UL_OPT_STRATA)
               ? ul_want_column(ctx, arena, wanted, ul_option_text(options, UL_OPT_STRATA), true)
               : UNLURK_OK;
}

unlurk_status ul_groups_in(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                           const ul_table *table, const char *name, ul_factor *factor) {
    const ul_column *column = NULL;
    UL_TRY(ul_find_column(ctx, table, name, &column));
    return ul_local_factor_of(ctx, arena, column, table->rows, ul_case_rule_of(options), factor);
}

static unlurk_status add_stratum_sizes(unlurk_context *ctx, ul_arena *arena, ul_table *table,
                                       ul_sampling *self) {
    UL_SCRATCH(scratch);
    UL_DICTIONARY(seen);
    ul_factor strata, clusters = {0};
    const double *frequency = ul_frequencies_in(self->options, table);
    double *by_row = NULL;
    UL_TRY(ul_groups_in(ctx, &scratch, self->options, table, self->strata, &strata));
    if (self->clusters[0])
        UL_TRY(ul_groups_in(ctx, &scratch, self->options, table, self->clusters[0], &clusters));
    UL_TEMPORARY(ctx, sizes, strata.count, double);
    for (size_t i = 0; i < table->rows; i++) {
        const uint32_t pair[2] = {strata.codes[i], clusters.codes ? clusters.codes[i] : 0};
        const size_t before = seen.count;
        if (pair[0] == UL_NO_LEVEL || pair[1] == UL_NO_LEVEL)
            continue;
        if (clusters.codes &&
            ul_dictionary_add(&seen, (ul_span){(const char *)pair, sizeof pair}, i) < 0)
            return UL_NO_MEMORY(ctx);
        sizes[pair[0]] += clusters.codes ? (double)(seen.count - before)
                          : frequency    ? fmax(frequency[i], 0.0)
                                         : 1.0;
    }
    self->sizes = table->column_count;
    UL_TRY(ul_add_column(ctx, arena, table, &by_row));
    for (size_t i = 0; i < table->rows; i++)
        by_row[i] = strata.codes[i] == UL_NO_LEVEL ? 0.0 : sizes[strata.codes[i]];
    return UNLURK_OK;
}

unlurk_status ul_begin_sampling(unlurk_context *ctx, ul_arena *scratch,
                                const unlurk_options *options, const char *cluster, ul_table *table,
                                ul_sampling *sampling) {
    *sampling = (ul_sampling){options, {cluster}, .strata = ul_option_text(options, UL_OPT_STRATA)};
    if (cluster && ul_is_absent(table, &(ul_wanted_column){cluster, true, true})) {
        if (strchr(cluster, ',') != strrchr(cluster, ','))
            return UL_BAD_CALL(ctx, "--cluster takes one column or two; clusters in three ways are "
                                    "not supported, so name the two that matter most");
        UL_TRY(split_names(ctx, scratch, cluster, sampling->clusters));
    }
    if (sampling->clusters[1] && sampling->strata)
        return UL_BAD_CALL(ctx, "two-way clusters are not supported within --strata; give the "
                                "survey's primary sampling units alone as --cluster");
    if (sampling->clusters[1] && ul_option_count(options, UL_OPT_BOOTSTRAP) > 0)
        return UL_BAD_CALL(ctx, "--bootstrap cannot resample two-way clusters; leave it out, since "
                                "the standard error already allows for them");
    const ul_column *sizes = ul_column_named(table, UL_SIZES_COLUMN);
    if (sizes)
        sampling->sizes = (size_t)(sizes - table->columns);
    return sampling->strata && !sizes ? add_stratum_sizes(ctx, scratch, table, sampling)
                                      : UNLURK_OK;
}

/* Sorts an order of the rows, or with none the rows, by level. Ties keep their order. */
static unlurk_status order_by(unlurk_context *ctx, ul_arena *arena, const ul_factor *factor,
                              size_t rows, uint32_t **order) {
    const uint32_t *before = *order;
    UL_TEMPORARY(ctx, next, factor->count + 1, uint32_t);
    UL_NEW(ctx, arena, *order, rows);
    for (size_t i = 0; i < rows; i++)
        next[factor->codes[i] + 1]++;
    for (size_t level = 0; level < factor->count; level++)
        next[level + 1] += next[level];
    for (uint32_t i = 0; i < rows; i++) {
        const uint32_t row = before ? before[i] : i;
        (*order)[next[factor->codes[row]]++] = row;
    }
    return UNLURK_OK;
}

static unlurk_status permute(unlurk_context *ctx, ul_arena *arena, const uint32_t *order,
                             size_t rows, uint32_t **values) {
    const uint32_t *before = *values;
    if (before)
        UL_NEW(ctx, arena, *values, rows);
    for (size_t i = 0; before && i < rows; i++)
        (*values)[i] = before[order[i]];
    return UNLURK_OK;
}

/* The runs of rows that agree in `outer`, and in `inner` unless that is NULL. */
static unlurk_status find_runs(unlurk_context *ctx, ul_arena *arena, const uint32_t *outer,
                               const uint32_t *inner, size_t rows, ul_units *runs) {
    uint32_t count = 0;
    UL_ARRAY(ctx, arena, of_row, rows, uint32_t);
    UL_ARRAY(ctx, arena, start, rows + 1, uint32_t);
    for (uint32_t i = 0; i < rows; i++) {
        if (i == 0 || outer[i] != outer[i - 1] || (inner && inner[i] != inner[i - 1]))
            start[count++] = i;
        of_row[i] = count - 1;
    }
    start[count] = (uint32_t)rows;
    *runs = (ul_units){count, of_row, start};
    return UNLURK_OK;
}

static ul_variance_term clustered(const unlurk_context *ctx, ul_units units, double sign) {
    const double count = (double)ul_shard_count(ctx, units.count);
    return (ul_variance_term){.scale = sign * count / (count - 1.0), .units = units};
}

static unlurk_status count_clusters(unlurk_context *ctx, ul_sampling *self, size_t way,
                                    ul_units units) {
    const size_t count = self->cluster_counts[way] = ul_shard_count(ctx, units.count);
    if (count < 2)
        return UL_BAD_DATA(ctx,
                           "column '%s' puts every row in a single cluster; a standard error needs "
                           "many, so leave out --cluster",
                           self->clusters[way]);

    return UNLURK_OK;
}

/* A row that stands for k people has k times the influence of each, and so k times their squares.
 */
static unlurk_status by_person(unlurk_context *ctx, ul_arena *arena, const ul_sampling *self,
                               const ul_table *table, double **factors) {
    const double *frequency = self->clusters[0] ? NULL : ul_frequencies_in(self->options, table);
    UL_NEW(ctx, arena, *factors, table->rows);
    for (size_t i = 0; i < table->rows; i++)
        (*factors)[i] = frequency ? 1.0 / sqrt(frequency[i]) : 1.0;
    return UNLURK_OK;
}

/* With G clusters and the total T, a stratum adds G / (G - 1) (sum of squares - T^2 / G). */
static unlurk_status plan_strata(unlurk_context *ctx, ul_arena *arena, const ul_table *table,
                                 ul_units strata, ul_sampling *self) {
    const double *sizes = table->columns[self->sizes].values;
    double *of_units = NULL;
    size_t lonely = 0;
    double df = 0.0;
    UL_TRY(by_person(ctx, arena, self, table, &of_units));
    UL_ARRAY(ctx, arena, of_totals, table->rows, double);
    UL_ARRAY(ctx, arena, of_unit, self->units.count, uint32_t);
    UL_ARRAY(ctx, arena, start, strata.count + 1, uint32_t);
    for (uint32_t i = 0; i < table->rows; i++) {
        const uint32_t unit = self->units.of_row ? self->units.of_row[i] : i;
        of_unit[unit] = strata.of_row[i];
        start[strata.of_row[i] + 1] = unit + 1;
        const bool opens = i == strata.start[strata.of_row[i]];
        lonely += opens && sizes[i] < 2.0;
        df += opens ? sizes[i] - 1.0 : 0.0;
        of_totals[i] = sizes[i] < 2.0 ? 0.0 : sqrt(1.0 / (sizes[i] - 1.0));
        of_units[i] *= sizes[i] < 2.0 ? 1.0 : sqrt(sizes[i] / (sizes[i] - 1.0));
    }
    if (lonely > 0)
        ul_warn(ctx,
                "%zu strat%s of '%s' ha%s only one cluster, which is centred at 0 and may "
                "overstate the variance; merge such strata with others",
                lonely, lonely == 1 ? "um" : "a", self->strata, lonely == 1 ? "s" : "ve");
    self->stratum_count = strata.count;
    self->within = (ul_strata){of_unit, start};
    self->plan =
        (ul_variance_plan){{{1.0, of_units, NULL, self->units}, {-1.0, of_totals, NULL, strata}},
                           .count = 2,
                           .df = fmax(df, 1.0)};
    return UNLURK_OK;
}

static unlurk_status plan_two_ways(unlurk_context *ctx, ul_arena *scratch, ul_arena *arena,
                                   ul_factor second, ul_units crossing, size_t rows,
                                   ul_sampling *self) {
    ul_units units;
    uint32_t *order = NULL;
    UL_TRY(order_by(ctx, arena, &second, rows, &order));
    UL_TRY(permute(ctx, scratch, order, rows, &second.codes));
    UL_TRY(find_runs(ctx, arena, second.codes, NULL, rows, &units));
    self->plan = (ul_variance_plan){{clustered(ctx, self->units, 1.0), clustered(ctx, units, 1.0),
                                     clustered(ctx, crossing, -1.0)},
                                    .count = 3};
    self->plan.terms[1].order = order;
    UL_TRY(count_clusters(ctx, self, 1, units));
    self->plan.df = (double)ul_smaller(self->cluster_counts[0], self->cluster_counts[1]) - 1.0;
    return UNLURK_OK;
}

/* By the first factor, and within that by the second, whose codes may be NULL. */
static unlurk_status sort_rows(unlurk_context *ctx, ul_arena *arena, ul_factor factors[2],
                               ul_table *table) {
    uint32_t *order = NULL;
    for (int k = factors[1].codes != NULL; k >= 0; k--)
        UL_TRY(order_by(ctx, arena, &factors[k], table->rows, &order));
    for (int k = 0; k < 2; k++)
        UL_TRY(permute(ctx, arena, order, table->rows, &factors[k].codes));
    return ul_take_rows(ctx, arena, table, order, table->rows, table);
}

/* Text is already numbered, and sorting needs no names. */
static unlurk_status codes_of(unlurk_context *ctx, ul_arena *arena, const ul_column *column,
                              size_t rows, ul_factor *factor) {
    if (!column->is_text)
        return ul_local_factor_of(ctx, arena, column, rows, UL_CASE_APART, factor);
    factor->count = column->level_count;
    UL_NEW(ctx, arena, factor->codes, rows);
    for (size_t i = 0; i < rows; i++)
        factor->codes[i] = (uint32_t)column->values[i];
    return UNLURK_OK;
}

unlurk_status ul_gather_levels(unlurk_context *ctx, ul_arena *arena, const ul_terms *terms,
                               ul_table *table) {
    UL_SCRATCH(scratch);
    ul_factor largest = {.count = ul_larger(ctx->thresholds.gathered_levels, 1) - 1};
    for (const ul_term *term = terms->terms; term < terms->terms + terms->count; term++) {
        const ul_column *column = NULL;
        ul_factor own = {0};
        UL_TRY(ul_find_column(ctx, table, term->pieces->column, &column));
        if (term->count == 1 && (term->pieces->factor || column->is_text))
            UL_TRY(codes_of(ctx, &scratch, column, table->rows, &own));
        largest = own.count > largest.count ? own : largest;
    }
    uint32_t *order = NULL;
    if (!largest.codes)
        return UNLURK_OK;
    UL_TRY(order_by(ctx, &scratch, &largest, table->rows, &order));
    return ul_take_rows(ctx, arena, table, order, table->rows, table);
}

unlurk_status ul_finish_sampling(unlurk_context *ctx, ul_arena *scratch, ul_arena *arena,
                                 ul_table *table, ul_sampling *sampling) {
    const char *const names[2] = {sampling->strata ? sampling->strata : sampling->clusters[0],
                                  sampling->clusters[!sampling->strata]};
    ul_factor factors[2] = {{0}};
    ul_units runs[2] = {{table->rows, NULL, NULL}, {table->rows, NULL, NULL}};
    double *per_person = NULL;
    for (int k = 0; k < 2 && names[k]; k++)
        UL_TRY(ul_groups_in(ctx, scratch, sampling->options, table, names[k], &factors[k]));
    if (names[0])
        UL_TRY(sort_rows(ctx, scratch, factors, table));
    for (int k = 0; k < 2 && names[k]; k++)
        UL_TRY(find_runs(ctx, arena, factors[0].codes, k ? factors[1].codes : NULL, table->rows,
                         &runs[k]));
    sampling->units = runs[sampling->strata != NULL];
    if (sampling->clusters[0])
        UL_TRY(count_clusters(ctx, sampling, 0, sampling->units));
    if (sampling->strata)
        return plan_strata(ctx, arena, table, runs[0], sampling);
    if (factors[1].codes)
        return plan_two_ways(ctx, scratch, arena, factors[1], runs[1], table->rows, sampling);
    if (ul_frequency_column(sampling->options) && !sampling->clusters[0])
        UL_TRY(by_person(ctx, arena, sampling, table, &per_person));
    sampling->plan = (ul_variance_plan){
        {sampling->clusters[0] ? clustered(ctx, sampling->units, 1.0)
                               : (ul_variance_term){1.0, per_person, NULL, sampling->units}},
        .count = 1,
        .df = sampling->clusters[0] ? (double)sampling->cluster_counts[0] - 1.0 : INFINITY};
    return UNLURK_OK;
}
