/* What a back end is asked about: samples, working laws and problems. */
#pragma once

#include "kernels/families/list.h"
#include "kernels/thresholds.h"

/* Columns are padded with zeros to a multiple of this, so that no kernel has a tail loop. */
enum { UL_ROW_PADDING = 8 };

/* What a row has besides its covariates: X(CONSTANT, field). Subsamples, the key that merges equal
 * rows and the chunks of the device all follow from this list. Only the first three are never NULL.
 * A separated row has the index at which its value is certain, and others 0. The offset is added
 * to the outcome's index. */
#define UL_ROW_COLUMNS(X)                                                                          \
    X(Z, z)                                                                                        \
    X(Y, y)                                                                                        \
    X(WEIGHT, weight)                                                                              \
    X(SEPARATED_Y, separated_y) X(SEPARATED_Z, separated_z) X(OFFSET, offset) X(LEVEL, level)

#define UL_ROW_COLUMN_CONSTANT(CONSTANT, field) UL_ROW_##CONSTANT,
enum { UL_ROW_COLUMNS(UL_ROW_COLUMN_CONSTANT) UL_ROW_COLUMN_COUNT };

#define UL_ROW_COLUMN_FIELD(CONSTANT, field) const double *field;

/* The groups of adjacent units within which a bootstrap draws. With none, both are NULL. */
typedef struct {
    const uint32_t *of_unit, *start;
} ul_strata;

/* One data set. Rows of a cluster are adjacent. */
typedef struct {
    ul_family outcome, treatment;
    size_t rows, stride, columns;
    size_t levels;   /* of an absorbed factor, or 0 */
    const double *x; /* column-major, `stride` apart */
    UL_ROW_COLUMNS(UL_ROW_COLUMN_FIELD)
    size_t units;               /* clusters, or rows if there are none */
    const uint32_t *unit;       /* per row; NULL without clusters */
    const uint32_t *unit_start; /* units + 1 row numbers; NULL without clusters */
    ul_strata strata;
} ul_sample;

#define UL_ROW_COLUMN_ADDRESS(CONSTANT, field) &sample->field,

/* The field of a column, by its UL_ROW_ constant. */
static inline const double **ul_row_field(ul_sample *sample, size_t column) {
    const double **const fields[] = {UL_ROW_COLUMNS(UL_ROW_COLUMN_ADDRESS)};
    return fields[column];
}

static inline const double *ul_row_column(const ul_sample *sample, size_t column) {
    return *ul_row_field((ul_sample *)sample, column);
}

/* The working law of U, and the Tikhonov penalty. The support ascends; priors are positive. */
typedef struct {
    size_t points;
    const double *support, *prior;
    double alpha;
} ul_law;

typedef struct {
    double gamma, delta, interaction;
} ul_strength;

/* How exact a result must be. A back end and the solver may each take less trouble. */
typedef enum {
    UL_FULL_TOLERANCE,
    UL_FIGURE_TOLERANCE, /* Newton's method may end a step sooner. */
    UL_COARSE_TOLERANCE, /* Sums may keep only five digits, too. */
} ul_tolerance;

/* One set of estimating equations at one value of theta. */
typedef struct {
    size_t sample;
    size_t resample; /* 0 for the sample as it is, or 1 + a slot of the last resample() */
    const ul_law *law;
    ul_strength c;
    const double *theta;
    ul_tolerance tolerance;
} ul_problem;

/* A row's score depends on theta through these numbers, then a log sigma for each part that has
 * one. theta has them in the same order, with `columns` coefficients for each index. */
enum { UL_OUTCOME_INDEX, UL_EFFECT, UL_TREATMENT_INDEX, UL_FIRST_SCALE, UL_MAX_PARAMETERS = 5 };

UL_INLINE int ul_row_parameters(const ul_sample *sample) {
    return UL_FIRST_SCALE + ul_has_scale(sample->outcome) + ul_has_scale(sample->treatment);
}

UL_INLINE bool ul_is_index(int parameter) {
    return parameter == UL_OUTCOME_INDEX || parameter == UL_TREATMENT_INDEX;
}

/* Where a row parameter's coefficients start in theta. */
UL_INLINE size_t ul_theta_offset(size_t columns, int parameter) {
    const size_t indexes =
        (size_t)(parameter > UL_OUTCOME_INDEX) + (parameter > UL_TREATMENT_INDEX);
    return indexes * columns + (size_t)parameter - indexes;
}

UL_INLINE size_t ul_theta_size(const ul_sample *sample) {
    return ul_theta_offset(sample->columns, ul_row_parameters(sample));
}

/* For a back end, the levels' effects on the outcome's index and then on the treatment's follow
 * theta, and a direction likewise. The sums leave them out. */
UL_INLINE size_t ul_level_offset(size_t theta_size, size_t levels, int index) {
    return theta_size + (index == UL_TREATMENT_INDEX ? levels : 0);
}

UL_INLINE size_t ul_round_up(size_t count, size_t multiple) {
    return (count + multiple - 1) / multiple * multiple;
}

UL_INLINE size_t ul_smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

UL_INLINE size_t ul_larger(size_t a, size_t b) {
    return a > b ? a : b;
}
