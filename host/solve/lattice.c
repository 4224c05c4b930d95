#include "host/solve/lattice.h"

#include "host/fit/blocks.h"
#include "host/ranks/ranks.h"

enum { OUTCOME_INDEX, TREATMENT_AXIS, RESIDUAL, KIND, AXES };

/* Places are kept in steps of 1 / FINEST. Rows further out than FURTHEST stay as they are. */
enum { FINEST = 16, FURTHEST = 24 * FINEST, OFF_THE_LATTICE = INT16_MAX };
enum { LEAST_SIDE = 6, GREATEST_SIDE = 20, MOST_BOXES = 4 << 20 }; /* A side is in those steps. */

static const double HIGH_LEVERAGE = 30.0;
/* A group keeps no fourth moments, which a variance needs. So a row stays as it is if it has more
 * than these shares of all the squared weights, or of a column's sum of squares. */
static const double OWN_WEIGHT_SHARE = 5e-4, OWN_LEVERAGE = 0.01;
static const double HEAVY = 3.0; /* times the mean weight, which such a row must pass too */

typedef int16_t place[AXES];

/* 0 or 1 for a two-valued part, and two more kinds for each of those where it is separated. */
static int kind_of(ul_family family, const double *values, const double *separated, size_t row) {
    const int limit = separated ? (separated[row] > 0.0) + 2 * (separated[row] < 0.0) : 0;
    return limit ? 1 + limit : ul_is_binary(family) && values[row] > 0.0;
}

/* A count's spread is 1 on this scale. */
static double stabilised(double count) {
    return 2.0 * sqrt(count + 0.375);
}

/* The outcome's index is taken at the mean dose, so that a dose adds only its residual. */
static void locate(const ul_system *system, size_t row, double of_outcome, double of_treatment,
                   bool stands_out, place found) {
    const ul_sample *sample = &system->sample;
    const double effect = system->ordinary[ul_theta_offset(sample->columns, UL_EFFECT)],
                 y = sample->y[row], z = sample->z[row],
                 index = of_outcome + (sample->offset ? sample->offset[row] : 0.0);
    const bool is_dose = ul_has_scale(sample->treatment);
    const int kinds[] = {kind_of(sample->outcome, sample->y, sample->separated_y, row),
                         kind_of(sample->treatment, sample->z, sample->separated_z, row)};
    double at[KIND] = {0.0};
    if (kinds[1] < 2)
        at[TREATMENT_AXIS] =
            is_dose ? z - of_treatment : of_treatment * ul_traits(sample->treatment).sharpness;
    if (ul_has_scale(sample->outcome))
        at[RESIDUAL] = y - index - effect * z;
    else if (kinds[0] < 2)
        at[OUTCOME_INDEX] = (index + (is_dose ? effect * of_treatment : 0.0)) *
                            ul_traits(sample->outcome).sharpness;
    if (ul_traits(sample->outcome).values == UL_VALUES_COUNT && kinds[0] < 2)
        at[RESIDUAL] = stabilised(y) - stabilised(exp(index + effect * z));
    found[KIND] = (int16_t)(2 * (4 * kinds[0] + kinds[1]) + stands_out);
    for (int a = 0; a < KIND; a++) {
        const bool is_near = fabs(at[a]) * FINEST < FURTHEST;
        found[a] = (int16_t)(is_near ? at[a] * FINEST + FURTHEST : 0.0);
        found[KIND] = (int16_t)(is_near ? found[KIND] : OFF_THE_LATTICE);
    }
}

/* |x|^2, whose mean is the number of columns. */
static void measure_leverage(const ul_matrix *x, ul_rows block, double *squares) {
    for (size_t j = 0; j < x->columns; j++) {
        const double *column = ul_column_of(x, j) + block.first;
        for (size_t i = 0; i < block.rows; i++)
            squares[i] += column[i] * column[i];
    }
}

static void sum_weights(const unlurk_context *ctx, const ul_sample *sample, double powers[3]) {
    powers[0] = (double)sample->rows;
    for (size_t i = 0; i < sample->rows; i++) {
        powers[1] += sample->weight[i];
        powers[2] += sample->weight[i] * sample->weight[i];
    }
    ul_sum_shards(ctx, powers, 3);
}

/* A group's points spread a rare value thinly over all its weight. So rows of high leverage, such
 * as those of a rare level, are grouped only with each other. */

static void locate_all(const unlurk_context *ctx, const ul_system *system, place *places) {
    const ul_sample *sample = &system->sample;
    const ul_matrix x = {
        .stride = sample->stride, .columns = sample->columns, .x = (double *)sample->x};
    const double high = 2.0 * (double)x.columns + HIGH_LEVERAGE;
    double powers[3] = {0.0};
    sum_weights(ctx, sample, powers);
    const double heavy = fmax(sqrt(OWN_WEIGHT_SHARE * powers[2]), HEAVY * powers[1] / powers[0]);
#pragma omp parallel for schedule(static) num_threads(ul_threads_for_rows(ctx, sample->rows))
    for (size_t first = 0; first < sample->rows; first += UL_PASS_ROWS) {
        const ul_rows block = {.first = first,
                               .rows = ul_smaller(UL_PASS_ROWS, sample->rows - first)};
        double of_outcome[UL_PASS_ROWS], of_treatment[UL_PASS_ROWS];
        ul_predict_block(block, &x, system->ordinary, 1, of_outcome, UL_PASS_ROWS);
        ul_predict_block(block, &x,
                         system->ordinary + ul_theta_offset(x.columns, UL_TREATMENT_INDEX), 1,
                         of_treatment, UL_PASS_ROWS);
        double squares[UL_PASS_ROWS] = {0.0};
        measure_leverage(&x, block, squares);
        for (size_t i = 0; i < block.rows; i++) {
            const size_t row = first + i;
            const double weight = sample->weight[row];
            locate(system, row, of_outcome[i], of_treatment[i], squares[i] > high, places[row]);
            if (weight > heavy ||
                (squares[i] > high && weight * squares[i] > OWN_LEVERAGE * powers[1]))
                places[row][KIND] = OFF_THE_LATTICE;
        }
    }
}

typedef struct {
    int low[AXES], high[AXES];
} extent;

static extent extent_of(const unlurk_context *ctx, const place *places, size_t rows) {
    int ends[2 * AXES];
    for (int k = 0; k < 2 * AXES; k++)
        ends[k] = k < AXES ? 0 : -2 * FURTHEST;
    for (size_t i = 0; i < rows; i++) {
        for (int a = 0; places[i][KIND] != OFF_THE_LATTICE && a < AXES; a++) {
            ends[a] = places[i][a] > ends[a] ? places[i][a] : ends[a];
            ends[AXES + a] = -places[i][a] > ends[AXES + a] ? -places[i][a] : ends[AXES + a];
        }
    }
    double of_all[2 * AXES];
    extent found;
    for (int k = 0; k < 2 * AXES; k++)
        of_all[k] = ends[k];
    ul_max_shards(ctx, of_all, UL_COUNT(of_all));
    for (int a = 0; a < AXES; a++) {
        found.high[a] = (int)of_all[a];
        found.low[a] = (int)fmin(-of_all[AXES + a], of_all[a]);
    }
    return found;
}

/* A box's number is the sum of its places' shares. */
typedef struct {
    uint32_t shares[AXES][2 * FURTHEST];
    size_t boxes;
} lattice;

/* The score ripples along a Gaussian residual, at strengths that leave little of its variance. */
static void lay_lattice(extent within, int side, ul_family outcome, lattice *made) {
    const int sides[AXES] = {side, side, side / (ul_has_scale(outcome) ? 4 : 1), 1};
    made->boxes = 1;
    for (int a = 0; a < AXES; a++) {
        const int step = sides[a], first = within.low[a] / step;
        for (int at = within.low[a]; at <= within.high[a]; at++)
            made->shares[a][at] = (uint32_t)((size_t)(at / step - first) * made->boxes);
        made->boxes *= (size_t)(within.high[a] / step - first + 1);
    }
}

/* `of_row` gets the boxes' numbers, which are then replaced by those of their groups. */
static unlurk_status group_by(unlurk_context *ctx, const lattice *by, const place *places,
                              size_t rows, size_t points, uint32_t *of_row, ul_row_groups *groups) {
    UL_TEMPORARY(ctx, counts, by->boxes + 1, double);
    UL_TEMPORARY(ctx, numbers, by->boxes + 1, uint32_t);
    for (size_t i = 0; i < rows; i++) {
        const int16_t *at = places[i];
        of_row[i] = at[KIND] == OFF_THE_LATTICE
                        ? (uint32_t)by->boxes
                        : by->shares[0][at[0]] + by->shares[1][at[1]] + by->shares[2][at[2]] +
                              by->shares[KIND][at[KIND]];
        counts[of_row[i]]++;
    }
    ul_sum_shards(ctx, counts, by->boxes + 1);
    *groups = (ul_row_groups){.of_row = of_row};
    for (size_t box = 0; box <= by->boxes; box++) {
        const bool is_group = box < by->boxes && counts[box] > (double)points;
        numbers[box] = is_group ? (uint32_t)groups->count++ : UL_NO_GROUP;
        groups->rows += is_group ? points : (size_t)counts[box];
    }
    for (size_t i = 0; i < rows; i++)
        of_row[i] = numbers[of_row[i]];
    return UNLURK_OK;
}

unlurk_status ul_group_rows(unlurk_context *ctx, ul_arena *arena, const ul_system *system,
                            size_t points, size_t wanted, int side, ul_row_groups *groups) {
    const size_t rows = system->sample.rows;
    UL_ARRAY(ctx, arena, of_row, rows, uint32_t);
    UL_TEMPORARY(ctx, places, rows, place);
    UL_TEMPORARY(ctx, by, 1, lattice);
    locate_all(ctx, system, places);
    const extent within = extent_of(ctx, places, rows);
    for (side = side ? side : LEAST_SIDE;; side += side < 12 ? 2 : 4) {
        lay_lattice(within, side, system->sample.outcome, by);
        if (by->boxes > MOST_BOXES)
            continue;
        UL_TRY(group_by(ctx, by, places, rows, points, of_row, groups));
        groups->side = side;
        if (groups->rows <= wanted || side >= GREATEST_SIDE)
            break;
    }
    return UNLURK_OK;
}
