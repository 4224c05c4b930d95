#include "host/solve/sketch.h"

#include "host/model/matrix.h"
#include "host/ranks/ranks.h"
#include "host/solve/lattice.h"

#include <cblas.h>
#include <lapacke.h>
#include <omp.h>

enum { SLAB_VALUES = 1 << 18, GATHERED = 128, LARGEST_MOMENTS = 1 << 25 };
/* A larger study has a smaller standard error, and so needs a finer lattice. */
static const double GROUPS_BY_ROOT_ROWS = 1.4, BINARY_GROUPS_BY_ROOT_ROWS = 0.7;
static const double ONLY_ROUNDING = 1e-13; /* of a variance, as a share of the mean square */

/* A row's numbers are its covariates, and then its other columns in this order. Only the first
 * three of those can vary within a group. */
static const size_t OTHERS[] = {UL_ROW_Y, UL_ROW_Z, UL_ROW_OFFSET, UL_ROW_SEPARATED_Y,
                                UL_ROW_SEPARATED_Z};
_Static_assert(UL_COUNT(OTHERS) + 2 == UL_ROW_COLUMN_COUNT,
               "all but the weight and the level are here");

typedef struct {
    const ul_sample *whole;
    const double *factors; /* of the rows' influence values */
    const double *columns[UL_COUNT(OTHERS)];
    size_t width; /* a row's numbers, and a 1 */
    ul_row_groups groups;
    /* For each group, the weighted cross-products of those, and its sum of squared weights. */
    double *moments;
} sketching;

static size_t moment_count(const sketching *self) {
    return self->width * self->width + 1;
}

static double number_of(const sketching *self, size_t row, size_t j) {
    const size_t p = self->whole->columns;
    return j < p ? self->whole->x[j * self->whole->stride + row] : self->columns[j - p][row];
}

static double squared_weight(const sketching *self, size_t row) {
    return pow(self->whole->weight[row] * ul_weight_at(self->factors, row), 2);
}

static void add_rows(const sketching *self, const uint32_t *rows, size_t count, double *work,
                     double *moments) {
    double *const roots = work + (self->width - 1) * count;
    for (size_t i = 0; i < count; i++) {
        roots[i] = sqrt(self->whole->weight[rows[i]]);
        moments[self->width * self->width] += squared_weight(self, rows[i]);
    }
    for (size_t j = 0; j + 1 < self->width; j++)
        for (size_t i = 0; i < count; i++)
            work[j * count + i] = roots[i] * number_of(self, rows[i], j);
    cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, (int)self->width, (int)count, 1.0, work,
                (int)count, 1.0, moments, (int)self->width);
}

/* A slab of rows stays in the cache while it is read in the order of its groups. Each group is one
 * thread's, so the number of threads changes no bit. */
static unlurk_status sum_moments(unlurk_context *ctx, const sketching *self) {
    const size_t rows = self->whole->rows, groups = self->groups.count,
                 height = ul_larger(SLAB_VALUES / self->width, 32 * groups);
    UL_TEMPORARY(ctx, order, height, uint32_t);
    UL_TEMPORARY(ctx, ends, groups + 1, size_t);
    UL_TEMPORARY(ctx, work, (size_t)ctx->threads * GATHERED * self->width, double);
    for (size_t first = 0; first < rows; first += height) {
        const uint32_t *of_row = self->groups.of_row;
        const size_t end = ul_smaller(first + height, rows);
        memset(ends, 0, (groups + 1) * sizeof *ends);
        for (size_t i = first; i < end; i++)
            if (of_row[i] != UL_NO_GROUP)
                ends[of_row[i] + 1]++;
        for (size_t g = 0; g < groups; g++)
            ends[g + 1] += ends[g];
        for (size_t i = first; i < end; i++)
            if (of_row[i] != UL_NO_GROUP)
                order[ends[of_row[i]]++] = (uint32_t)i;
#pragma omp parallel for schedule(dynamic, 8) num_threads(ul_threads_for_rows(ctx, rows))
        for (size_t g = 0; g < groups; g++)
            for (size_t at = g ? ends[g - 1] : 0; at < ends[g]; at += GATHERED)
                add_rows(self, order + at, ul_smaller(GATHERED, ends[g] - at),
                         work + (size_t)omp_get_thread_num() * GATHERED * self->width,
                         self->moments + g * moment_count(self));
    }
    ul_sum_shards(ctx, self->moments, groups * moment_count(self));
    return ul_poll(ctx);
}

/* The sketch as it fills. */
typedef struct {
    ul_sample *sample;
    double **numbers; /* its columns, in the order of a row's */
    double *weight, *factors;
} filling;

static size_t add_point(const filling *into, double weight, double squared) {
    const size_t row = into->sample->rows++;
    into->weight[row] = weight;
    into->factors[row] = sqrt(squared) / weight;
    return row;
}

/* With L a root of the covariance, of rank r, the points are mean + L c for the r + 1 columns c of
 * a cosine transform: a simplex, whose skewness every other group reverses. */
static unlurk_status add_group(unlurk_context *ctx, const sketching *self, size_t group,
                               const filling *into) {
    double *const moments = self->moments + group * moment_count(self);
    const size_t width = self->width, count = width - 1;
    const double total = moments[width * width - 1];
    lapack_int rank = 0;
    UL_TEMPORARY(ctx, pivots, count, lapack_int);
    UL_TEMPORARY(ctx, means, 5 * count, double);
    double *const scales = means + count, *const turn = scales + count;
    for (size_t j = 0; j < count; j++) {
        means[j] = moments[j * width + count] / total;
        scales[j] = sqrt(fmax(1.0, moments[j * width + j] / total));
    }
    for (size_t j = 0; j < count; j++)
        for (size_t i = j; i < count; i++)
            moments[j * width + i] =
                (moments[j * width + i] / total - means[i] * means[j]) / (scales[i] * scales[j]);
    LAPACKE_dpstrf_work(LAPACK_COL_MAJOR, 'L', (lapack_int)count, moments, (lapack_int)width,
                        pivots, &rank, ONLY_ROUNDING, turn + count);
    const size_t r = (size_t)rank;
    const double points = (double)(r + 1);
    for (size_t k = 0; k <= r; k++) {
        const size_t row = add_point(into, total / points, moments[width * width] / points);
        for (size_t j = 0; j < r; j++)
            turn[j] = (group % 2 ? -M_SQRT2 : M_SQRT2) *
                      cos(M_PI * ((double)k + 0.5) * (double)(j + 1) / points);
        for (size_t i = 0; i < count; i++) {
            const size_t j = (size_t)pivots[i] - 1;
            into->numbers[j][row] =
                means[j] +
                scales[j] * cblas_ddot((int)ul_smaller(i + 1, r), moments + i, (int)width, turn, 1);
        }
    }
    return UNLURK_OK;
}

static unlurk_status make_room(unlurk_context *ctx, ul_arena *arena, const sketching *self,
                               ul_system *sketch, filling *into) {
    ul_sample *sample = into->sample = &sketch->sample;
    const size_t p = self->whole->columns;
    *sample = (ul_sample){.outcome = self->whole->outcome,
                          .treatment = self->whole->treatment,
                          .stride = ul_round_up(self->groups.rows + 1, UL_ROW_PADDING),
                          .columns = p};
    UL_NEW(ctx, arena, into->numbers, self->width);
    UL_KEEP(ctx, into->numbers[0], ul_allocate_aligned(arena, (self->width + 1) * sample->stride));
    for (size_t j = 1; j < self->width; j++)
        into->numbers[j] = into->numbers[j - 1] + sample->stride;
    sample->x = into->numbers[0];
    sample->weight = into->weight = into->numbers[self->width - 1];
    into->factors = into->weight + sample->stride;
    for (size_t k = 0, j = p; k < UL_COUNT(OTHERS); k++)
        if (ul_row_column(self->whole, OTHERS[k]))
            *ul_row_field(sample, OTHERS[k]) = into->numbers[j++];
    return UNLURK_OK;
}

/* Rounding must not move a value that is a kind of row. */
static void restore_kinds(ul_sample *sample) {
    double *const kinds[] = {ul_is_binary(sample->outcome) ? (double *)sample->y : NULL,
                             ul_is_binary(sample->treatment) ? (double *)sample->z : NULL};
    for (size_t k = 0; k < UL_COUNT(kinds); k++)
        for (size_t i = 0; kinds[k] && i < sample->rows; i++)
            kinds[k][i] = round(kinds[k][i]);
}

/* Each rank takes some of the groups, and keeps its own rows that are in none. */
static unlurk_status fill_sketch(unlurk_context *ctx, ul_arena *arena, const sketching *self,
                                 ul_system *sketch) {
    const ul_place place = ctx->sharded ? ctx->place : UL_ALONE;
    filling into;
    UL_TRY(make_room(ctx, arena, self, sketch, &into));
    for (size_t g = (size_t)place.rank; g < self->groups.count; g += (size_t)place.size)
        UL_TRY(add_group(ctx, self, g, &into));
    for (size_t i = 0; i < self->whole->rows; i++) {
        if (self->groups.of_row[i] != UL_NO_GROUP)
            continue;
        const size_t row = add_point(&into, self->whole->weight[i], squared_weight(self, i));
        for (size_t j = 0; j + 1 < self->width; j++)
            into.numbers[j][row] = number_of(self, i, j);
    }
    restore_kinds(into.sample);
    into.sample->units = into.sample->rows = ul_larger(1, into.sample->rows);
    sketch->variance = ul_independent_rows(into.sample->rows, NULL);
    sketch->variance.terms->factors = into.factors;
    return UNLURK_OK;
}

static size_t varying_count(const ul_sample *sample) {
    return sample->columns + !ul_is_binary(sample->outcome) + !ul_is_binary(sample->treatment) +
           (sample->offset != NULL);
}

unlurk_status ul_make_sketch(unlurk_context *ctx, ul_arena *arena, const ul_system *whole,
                             ul_system *sketch, bool *is_made) {
    const ul_sample *sample = &whole->sample;
    const size_t rows = ul_shard_count(ctx, sample->rows);
    UL_SCRATCH(scratch);
    sketching self = {.whole = sample,
                      .factors = ul_has_independent_rows(&whole->variance)
                                     ? whole->variance.terms->factors
                                     : NULL,
                      .width = sample->columns + 1};
    for (size_t k = 0; k < UL_COUNT(OTHERS); k++)
        if (ul_row_column(sample, OTHERS[k]))
            self.columns[self.width++ - sample->columns - 1] = ul_row_column(sample, OTHERS[k]);
    const size_t points = varying_count(sample) + 1;
    const double groups = sqrt((double)rows) * (ul_are_binary(sample->outcome, sample->treatment)
                                                    ? BINARY_GROUPS_BY_ROOT_ROWS
                                                    : GROUPS_BY_ROOT_ROWS);
    const bool is_second = whole->box_side > 0;
    UL_TRY(ul_group_rows(ctx, &scratch, whole, points, is_second ? rows : (size_t)groups * points,
                         2 * whole->box_side, &self.groups));
    *is_made = is_second || (self.groups.rows * ctx->thresholds.sketch_gain <= rows &&
                             self.groups.count * moment_count(&self) <= LARGEST_MOMENTS);
    if (!*is_made)
        return UNLURK_OK;
    UL_NEW(ctx, &scratch, self.moments, self.groups.count * moment_count(&self));
    UL_TRY(sum_moments(ctx, &self));
    *sketch = *whole;
    sketch->merged = 0;
    sketch->box_side = self.groups.side;
    UL_COPY(ctx, arena, sketch->ordinary, whole->ordinary, ul_theta_size(sample));
    UL_TRY(fill_sketch(ctx, arena, &self, sketch));

    return UNLURK_OK;
}
