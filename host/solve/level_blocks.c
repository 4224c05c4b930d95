#include "host/solve/level_blocks.h"
#include "host/solve/levels.h"

#include <cblas.h>

/* In rows' worth: a level with less is as good as certain. */
static const double LEAST_INFORMATION = 1e-9;

/* A level's record, as it is or as the transposed Jacobian would have it. Its sums are unscaled,
 * and its two index-by-index derivatives hold E^-1 once it is eliminated. */
typedef struct {
    double *sums;
    size_t d, p;
    bool transposed;
} record;

static record record_of(const ul_sample *sample, const double *jacobian, size_t level,
                        bool transposed) {
    const size_t dense = ul_dense_size(sample);
    return (record){(double *)jacobian + dense * dense + level * ul_record_size(sample),
                    (size_t)ul_row_parameters(sample), sample->columns - sample->levels,
                    transposed};
}

static double *slope_of(record own, size_t of, size_t by) {
    return own.sums + (own.transposed ? by * own.d + of : of * own.d + by);
}

/* `of` and `by` are 0 for the outcome's index and 1 for the treatment's. */
static double *block_entry(record own, size_t of, size_t by) {
    return slope_of(own, of * UL_TREATMENT_INDEX, by * UL_TREATMENT_INDEX);
}

static const double *by_columns(record own, size_t of, size_t by) {
    return own.sums + own.d * own.d + (own.transposed ? 2 * by + of : 2 * of + by);
}

static record transpose(record own) {
    own.transposed = !own.transposed;
    return own;
}

/* dense += factor times row `part` of B. Of the transpose, that is a column of C. */
static void add_border(record own, size_t part, double factor, double *dense) {
    for (size_t by = 0; by < own.d; by++) {
        double *to = dense + ul_theta_offset(own.p, (int)by);
        if (!ul_is_index((int)by))
            *to += factor * *slope_of(own, part * UL_TREATMENT_INDEX, by);
        for (size_t j = 0; ul_is_index((int)by) && j < own.p; j++)
            to[j] += factor * by_columns(own, part, by / UL_TREATMENT_INDEX)[4 * j];
    }
}

static double border_times(record own, size_t part, const double *dense) {
    double sum = 0.0;
    for (size_t by = 0; by < own.d; by++) {
        const double *from = dense + ul_theta_offset(own.p, (int)by);
        if (!ul_is_index((int)by))
            sum += *from * *slope_of(own, part * UL_TREATMENT_INDEX, by);
        for (size_t j = 0; ul_is_index((int)by) && j < own.p; j++)
            sum += from[j] * by_columns(own, part, by / UL_TREATMENT_INDEX)[4 * j];
    }
    return sum;
}

/* Returns the determinant's sign, with a held part counted as any other would be. */
static int invert_block(record own) {
    const bool is_free[2] = {!(fabs(*block_entry(own, 0, 0)) < LEAST_INFORMATION),
                             !(fabs(*block_entry(own, 1, 1)) < LEAST_INFORMATION)},
               both = is_free[0] && is_free[1];
    const double a = is_free[0] ? *block_entry(own, 0, 0) : -1.0,
                 e = is_free[1] ? *block_entry(own, 1, 1) : -1.0,
                 b = both ? *block_entry(own, 0, 1) : 0.0, c = both ? *block_entry(own, 1, 0) : 0.0,
                 determinant = a * e - b * c;
    *block_entry(own, 0, 0) = is_free[0] ? e / determinant : 0.0;
    *block_entry(own, 1, 1) = is_free[1] ? a / determinant : 0.0;
    *block_entry(own, 0, 1) = -b / determinant;
    *block_entry(own, 1, 0) = -c / determinant;
    return determinant < 0.0 ? -1 : 1;
}

int ul_eliminate_blocks(const ul_system *system, double *jacobian, double *work) {
    const ul_sample *sample = &system->sample;
    const size_t dense = ul_dense_size(sample), half = (size_t)2 * UL_LEVELS_AT_ONCE * dense;
    int sign = 1;
    for (size_t first = 0; first < sample->levels; first += UL_LEVELS_AT_ONCE) {
        const size_t count = ul_smaller(UL_LEVELS_AT_ONCE, sample->levels - first);
        memset(work, 0, 2 * half * sizeof *work);
        for (size_t k = 0; k < count; k++) {
            const record own = record_of(sample, jacobian, first + k, false);
            sign *= invert_block(own);
            for (size_t part = 0; part < 2; part++) {
                double *column = work + (2 * k + part) * dense;
                add_border(transpose(own), part, 1.0, column);
                for (size_t other = 0; other < 2; other++)
                    add_border(own, other, *block_entry(own, part, other), column + half);
            }
        }
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, (int)dense, (int)dense, 2 * (int)count,
                    -1.0, work, (int)dense, work + half, (int)dense, 1.0, jacobian, (int)dense);
    }
    return sign;
}

static size_t place_of(const ul_sample *sample, size_t part, size_t level) {
    return ul_place_in_theta(sample, ul_dense_size(sample) + part * sample->levels + level);
}

void ul_fold_levels_in(const ul_system *system, const double *jacobian, bool transposed,
                       const double *x, double *dense) {
    const ul_sample *sample = &system->sample;
    for (size_t level = 0; level < sample->levels; level++) {
        const record own = record_of(sample, jacobian, level, transposed);
        for (size_t part = 0; part < 2; part++)
            add_border(transpose(own), part,
                       -(*block_entry(own, part, 0) * x[place_of(sample, 0, level)] +
                         *block_entry(own, part, 1) * x[place_of(sample, 1, level)]) /
                           system->level_scale[level],
                       dense);
    }
}

void ul_solve_levels(const ul_system *system, const double *jacobian, bool transposed,
                     const double *dense, double *x) {
    const ul_sample *sample = &system->sample;
    for (size_t level = 0; level < sample->levels; level++) {
        const record own = record_of(sample, jacobian, level, transposed);
        const double scale = system->level_scale[level];
        double left[2];
        for (size_t part = 0; part < 2; part++)
            left[part] = x[place_of(sample, part, level)] / scale - border_times(own, part, dense);
        for (size_t part = 0; part < 2; part++)
            x[place_of(sample, part, level)] =
                (*block_entry(own, part, 0) * left[0] + *block_entry(own, part, 1) * left[1]) /
                scale;
    }
}
