#include "host/model/design.h"
#include "host/ranks/ranks.h"

#include <cblas.h>
#include <lapacke.h>

/* A column is constant if its range is this share of its size, or its size has no reciprocal. */
static const double CONSTANT_RANGE = 1e-14, LEAST_SIZE = 1e-300;

typedef enum { VARIES, CONSTANT, EMPTY, OVERFLOWS } column_state;

/* With the least negated, both ends are maxima over the shards. */
typedef struct {
    double minus_least, greatest;
} column_range;

/* Returns these rows' part of the mean. */
static double measure(const double *values, const ul_matrix *matrix, column_range *range) {
    double least = INFINITY, greatest = -INFINITY, mean = 0.0;
    const double share = 1.0 / (double)matrix->all_rows;
#pragma omp simd reduction(min : least) reduction(max : greatest) reduction(+ : mean)
    for (size_t i = 0; i < matrix->rows; i++) {
        least = values[i] < least ? values[i] : least;
        greatest = values[i] > greatest ? values[i] : greatest;
        mean += values[i] * share;
    }
    *range = (column_range){-least, greatest};
    return mean;
}

static void rescale(double *values, size_t rows, ul_scaling scaling) {
    for (size_t i = 0; i < rows; i++)
        values[i] = (values[i] - scaling.origin) * scaling.scale;
}

static column_state standardise(double *values, size_t rows, column_range range, double mean,
                                bool centre, ul_scaling *scaling) {
    const double width = range.greatest + range.minus_least;
    if (!isfinite(mean) || !isfinite(width))
        return OVERFLOWS;
    const double size = fmax(range.minus_least, range.greatest), origin = centre ? mean : 0.0;
    const bool constant = centre && width <= CONSTANT_RANGE * size;
    const double scale = constant || size < LEAST_SIZE
                             ? 0.0
                             : 1.0 / fmax(origin + range.minus_least, range.greatest - origin);
    *scaling = (ul_scaling){origin, scale};
    rescale(values, rows, *scaling);
    return size == 0.0 ? EMPTY : scale == 0.0 ? CONSTANT : VARIES;
}

static void warn_of(unlurk_context *ctx, const ul_names *dropped, const char *source,
                    const char *one, const char *several) {
    UL_TEXT(list);
    ul_list_items(&list, dropped->names, dropped->count);
    if (dropped->count)
        ul_warn(ctx, "dropped %s from the covariates%s%s: %s", ul_text_of(&list),
                source ? " of " : "", source ? source : "", dropped->count == 1 ? one : several);
}

void ul_warn_of_dropped(unlurk_context *ctx, const ul_dropped *dropped, const char *source) {
    warn_of(ctx, &dropped->constant, source, "it is constant", "they are constant");
    warn_of(ctx, &dropped->collinear, source, "it is collinear with earlier terms",
            "they are collinear with earlier terms");
}

unlurk_status ul_note_dropped(unlurk_context *ctx, ul_arena *arena, const ul_model_column *column,
                              ul_names *names) {
    if (!column->term || column->spare || column->term->term->is_fixed_effect)
        return UNLURK_OK;
    UL_GROW(ctx, arena, names->names, names->count + 1);
    UL_KEEP(ctx, names->names[names->count++], ul_cell_name(arena, column->term, column->cell));
    return UNLURK_OK;
}

static unlurk_status list_dropped(unlurk_context *ctx, ul_arena *arena,
                                  const ul_expansion *expansion, const column_state *states,
                                  ul_design *design) {
    for (size_t j = 0, next = 0; j < expansion->column_count; j++) {
        const ul_model_column *column = &expansion->columns[j];
        if (next < design->q.columns && design->kept[next] == j)
            next++;
        else if (!(states[j] == EMPTY && column->term->cells > 1))
            UL_TRY(ul_note_dropped(ctx, arena, column,
                                   states[j] == VARIES ? &design->dropped.collinear
                                                       : &design->dropped.constant));
    }
    return UNLURK_OK;
}

static unlurk_status fill_standardised(unlurk_context *ctx, const ul_expansion *expansion,
                                       ul_design *design, column_state *states) {
    const ul_matrix *matrix = &design->q;
    UL_TEMPORARY(ctx, ranges, matrix->columns, column_range);
    UL_TEMPORARY(ctx, means, matrix->columns, double);
#pragma omp parallel for schedule(dynamic) num_threads(ul_threads_for_rows(ctx, matrix->rows))
    for (size_t j = 0; j < matrix->columns; j++) {
        ul_fill_column(&expansion->columns[j], UL_AS_OBSERVED, matrix->rows,
                       ul_column_of(matrix, j));
        means[j] = measure(ul_column_of(matrix, j), matrix, &ranges[j]);
    }
    ul_sum_shards(ctx, means, matrix->columns);
    ul_max_shards(ctx, (double *)ranges, 2 * matrix->columns);
#pragma omp parallel for schedule(dynamic) num_threads(ul_threads_for_rows(ctx, matrix->rows))
    for (size_t j = design->intercept; j < matrix->columns; j++)
        states[j] = standardise(ul_column_of(matrix, j), matrix->rows, ranges[j], means[j],
                                design->wants_intercept, &design->scalings[j]);
    if (design->intercept)
        design->scalings[0] = (ul_scaling){0.0, 1.0};
    for (size_t j = 0; j < matrix->columns; j++)
        if (states[j] == OVERFLOWS)
            return UL_BAD_DATA(ctx, "the term '%s' is too large to compute; rescale its columns",
                               expansion->columns[j].term->term->label);
    return UNLURK_OK;
}

/* Takes each level's weighted mean off a column. One that varies by level alone is left all 0. */
static void centre_within(const unlurk_context *ctx, const ul_matrix *q, const double *weight,
                          double *values, double *means) {
    const ul_matrix levels_alone = {q->rows, q->stride, 0, NULL, q->all_rows, q->levels};
    double squares[2] = {0.0};
    ul_mean_products(ctx, &levels_alone, weight, values, means);
    for (size_t level = 0; level < q->levels.count; level++)
        means[level] *= q->levels.scale[level];
    for (size_t i = 0; i < q->rows; i++) {
        squares[0] += values[i] * values[i];
        values[i] -= means[q->levels.of_row[i]];
        squares[1] += values[i] * values[i];
    }
    ul_sum_shards(ctx, squares, 2);
    if (squares[1] <= UL_COLLINEAR_SHARE * squares[0])
        memset(values, 0, q->rows * sizeof *values);
}

static unlurk_status absorb(unlurk_context *ctx, ul_arena *arena, const ul_expansion *expansion,
                            const double *weight, ul_design *design) {
    const ul_factor *factor = expansion->absorbed->factors;
    ul_matrix *q = &design->q;
    UL_ARRAY(ctx, arena, codes, q->rows, uint32_t);
    UL_ARRAY(ctx, arena, scale, factor->count, double);
    UL_NEW(ctx, arena, design->level_means, factor->count * q->columns);
    for (size_t i = 0; i < q->rows; i++)
        scale[codes[i] = factor->codes[i]] += weight ? weight[i] : 1.0;
    ul_sum_shards(ctx, scale, factor->count);
    for (size_t level = 0; level < factor->count; level++)
        scale[level] = sqrt((double)q->all_rows / scale[level]);
    q->levels = (ul_levels){factor->count, codes, scale};
    design->absorbed_term = (size_t)(expansion->absorbed - expansion->terms);
#pragma omp parallel for schedule(dynamic)                                                         \
    num_threads(ul_threads_for(ctx, 10 * q->rows * q->columns)) if (!ctx->sharded)
    for (size_t j = 0; j < q->columns; j++)
        centre_within(ctx, q, weight, ul_column_of(q, j), design->level_means + j * factor->count);
    return UNLURK_OK;
}

void ul_constant_in_basis(const unlurk_context *ctx, const ul_design *design, const double *weight,
                          double *constant) {
    const ul_matrix *q = &design->q;
    memset(constant, 0, ul_width(q) * sizeof *constant);
    if (design->intercept)
        constant[0] = 1.0;
    for (size_t level = 0; level < q->levels.count; level++)
        constant[q->columns + level] = 1.0 / q->levels.scale[level];
    if (!ul_spans_constant(design))
        ul_mean_products(ctx, q, NULL, weight, constant);
}

unlurk_status ul_design_of(unlurk_context *ctx, ul_arena *arena, const ul_expansion *expansion,
                           const double *weight, ul_design *design) {
    const size_t all = expansion->column_count;
    UL_TEMPORARY(ctx, states, all, column_state);
    UL_TEMPORARY(ctx, gram, all * all, double);
    UL_ARRAY(ctx, arena, kept, all, size_t);
    *design = (ul_design){.intercept = all > 0 && !expansion->columns[0].term,
                          .wants_intercept = expansion->intercept,
                          .kept = kept,
                          .term_count = expansion->term_count};
    UL_NEW(ctx, arena, design->scalings, all);
    UL_NEW(ctx, arena, design->inverse, all * all);
    UL_TRY(ul_new_matrix(ctx, arena, expansion->rows, all, &design->q));
    UL_TRY(fill_standardised(ctx, expansion, design, states));
    if (expansion->absorbed)
        UL_TRY(absorb(ctx, arena, expansion, weight, design));
    UL_TRY(ul_mean_gram(ctx, &design->q, weight, gram));
    const size_t p = ul_ordered_cholesky(gram, all, UL_COLLINEAR_SHARE, design->inverse, kept);
    design->q.columns = p;
    UL_TRY(list_dropped(ctx, arena, expansion, states, design));

    UL_NEW(ctx, arena, design->term_of, p);
    for (size_t j = 0; j < p; j++) {
        const ul_bound_term *term = expansion->columns[kept[j]].term;
        design->term_of[j] = term ? (size_t)(term - expansion->terms) : SIZE_MAX;
        if (kept[j] == j)
            continue;
        const size_t levels = design->q.levels.count;
        memcpy(ul_column_of(&design->q, j), ul_column_of(&design->q, kept[j]),
               design->q.stride * sizeof(double));
        if (levels > 0)
            memcpy(design->level_means + j * levels, design->level_means + kept[j] * levels,
                   levels * sizeof(double));
    }
    UL_COPY(ctx, arena, design->triangle, design->inverse, p * p);
    if (p > 0)
        LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'U', 'N', (lapack_int)p, design->triangle,
                            (lapack_int)p);
    ul_times_triangle(ctx, &design->q, design->triangle);
    return UNLURK_OK;
}

void ul_design_under(const unlurk_context *ctx, const ul_expansion *expansion,
                     const ul_design *design, ul_substitution substitution, ul_matrix *q) {
#pragma omp parallel for schedule(dynamic) num_threads(ul_threads_for_rows(ctx, q->rows))
    for (size_t j = 0; j < q->columns; j++) {
        const size_t place = design->kept[j];
        ul_fill_column(&expansion->columns[place], substitution, q->rows, ul_column_of(q, j));
        rescale(ul_column_of(q, j), q->rows, design->scalings[place]);
    }
    ul_times_triangle(ctx, q, design->triangle);
}

void ul_to_raw_coefficients(const ul_design *design, double *coefficients) {
    const int p = (int)design->q.columns;
    cblas_dtrmv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, p, design->triangle, p,
                coefficients, 1);
    for (size_t j = design->intercept; j < design->q.columns; j++) {
        const ul_scaling scaling = design->scalings[design->kept[j]];
        coefficients[j] *= scaling.scale;
        coefficients[0] -= coefficients[j] * scaling.origin;
    }
}

unlurk_status ul_recall_given_columns(unlurk_context *ctx, ul_arena *arena,
                                      const ul_expansion *expansion, const double *weight,
                                      ul_design *design) {
    const ul_matrix *q = &design->q;
    double no_origins[UL_MAX_POWER] = {0.0};
    UL_TEMPORARY(ctx, values, q->rows, double);
    UL_NEW(ctx, arena, design->given, q->columns);
    for (size_t j = 0; j < q->columns; j++) {
        ul_model_column column = expansion->columns[design->kept[j]];
        ul_given_column *given = &design->given[j];
        if (!column.term || !column.term->is_centred)
            continue;
        ul_bound_term as_given = *column.term;
        as_given.origins = no_origins;
        column.term = &as_given;
        UL_NEW(ctx, arena, given->in_basis, ul_width(q));
        UL_NEW(ctx, arena, given->lower_terms, expansion->term_count);
        for (size_t t = 0; t < expansion->term_count; t++)
            given->lower_terms[t] = ul_divides(&expansion->terms[t], &as_given);
        ul_fill_column(&column, UL_AS_OBSERVED, q->rows, values);
        ul_mean_products(ctx, q, weight, values, given->in_basis);
        *given->in_basis *= !design->intercept;
        cblas_dscal((int)ul_width(q), 1.0 / cblas_dnrm2((int)q->columns, given->in_basis, 1),
                    given->in_basis, 1);
    }
    return UNLURK_OK;
}

bool ul_depends_on_origin(const ul_design *design, size_t column, const bool *members) {
    const bool *lower = members && design->given ? design->given[column].lower_terms : NULL;
    for (size_t t = 0; lower && !members[design->term_of[column]] && t < design->term_count; t++)
        if (lower[t] && members[t])
            return true;
    return false;
}

void ul_column_in_basis(const ul_design *design, size_t column, const bool *members,
                        double *in_basis) {
    const size_t p = design->q.columns;
    const ul_levels *levels = &design->q.levels;
    memcpy(in_basis, design->inverse + column * p, p * sizeof *in_basis);
    for (size_t level = 0; level < levels->count; level++)
        in_basis[p + level] =
            design->level_means[column * levels->count + level] / levels->scale[level];
    if (ul_depends_on_origin(design, column, members))
        memcpy(in_basis, design->given[column].in_basis, ul_width(&design->q) * sizeof *in_basis);
}

/* The members' rows of T span just what is orthogonal to the other columns. */
unlurk_status ul_keep_own_part(unlurk_context *ctx, const ul_design *design, const bool *members,
                               double *vectors, size_t count) {
    const size_t p = design->q.columns;
    size_t own = 0;
    UL_TEMPORARY(ctx, rows, p * p, double);
    UL_TEMPORARY(ctx, reflectors, p, double);
    for (size_t j = 0; j < p; j++)
        if (design->term_of[j] != SIZE_MAX && members[design->term_of[j]])
            cblas_dcopy((int)p, design->triangle + j, (int)p, rows + p * own++, 1);
    if (own == 0) {
        memset(vectors, 0, p * count * sizeof *vectors);
        return UNLURK_OK;
    }
    const lapack_int n = (lapack_int)p, k = (lapack_int)own, sides = (lapack_int)count;
    bool failed =
        LAPACKE_dgeqrf(LAPACK_COL_MAJOR, n, k, rows, n, reflectors) ||
        LAPACKE_dormqr(LAPACK_COL_MAJOR, 'L', 'T', n, sides, k, rows, n, reflectors, vectors, n);
    for (size_t v = 0; v < count; v++)
        memset(vectors + v * p + own, 0, (p - own) * sizeof *vectors);
    failed = failed || LAPACKE_dormqr(LAPACK_COL_MAJOR, 'L', 'N', n, sides, k, rows, n, reflectors,
                                      vectors, n);
    return failed ? UL_NO_MEMORY(ctx) : UNLURK_OK;
}
