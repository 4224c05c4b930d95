/* The moments of kernels/fredholm.h in O(m) for each cell, for counts and Gaussian outcomes under
 * an evenly spaced law.
 *
 * At one z, with x the count or the standardised value, the log of prior times density is
 * level_k + x theta_k + h(x), and theta_k is linear in k. So along an antidiagonal k + l = n,
 *
 *     M[f]_kl = sum over y of f g P_k P_l = R_kl M[f]_ij
 *     R_kl = exp(level_k + level_l - level_i - level_j)
 *
 * where (i, j) is its middle, and only the 2 m - 1 middles are summed over y. A score is
 * r_k = a_k + x t_k + h'(x), with t = 0 but for the outcome's scale, and everything follows from M:
 *
 *     A = M[1]        dM[f]/dj = M[f (r_jk + r_jl - s_j)]        b_k = sum over l of M[r_l]_kl
 *
 * See "A row's score" in docs/method.md. */
#include "kernels/cpu/lane_axes.h"

#include <string.h>

/* The exponent's terms cancel, which loses about as many digits as precede an intercept's point. */
static const double LARGEST_INTERCEPT = 1e4, LARGEST_COARSE_INTERCEPT = 1e8;
static const double SPACING_SLACK = 1e-14;
enum { MOST_WEIGHTS = 9 };

/* The effect's score is z times the outcome index's, so it is left out until the end. */
UL_INLINE int distinct_directions(ul_shape shape) {
    return ul_directions(shape) - (shape.slopes && !shape.outcome_scale);
}

UL_INLINE int direction_parameter(ul_shape shape, int direction) {
    const int parameter = ul_first_direction(shape) + direction;
    return parameter + (!shape.outcome_scale && parameter >= UL_EFFECT);
}

UL_INLINE bool is_outcome_scale(ul_shape shape, int parameter) {
    return shape.outcome_scale && parameter == UL_FIRST_SCALE;
}

UL_INLINE bool is_of_outcome(ul_shape shape, int parameter) {
    return parameter < UL_TREATMENT_INDEX || is_outcome_scale(shape, parameter);
}

/* The weights f are 1 and, for each direction, 2 h' - s. With an outcome's scale they come again
 * times x, and its derivative needs x^2 last. */
UL_INLINE int weight_of_power(ul_shape shape, int power) {
    return power * (1 + distinct_directions(shape));
}

UL_INLINE int weight_count(ul_shape shape) {
    return weight_of_power(shape, 1 + shape.outcome_scale) + (shape.outcome_scale && shape.slopes);
}

/* The cells at one z. */
typedef struct {
    int m;
    ul_real z, origin; /* The origin is the y at which x is 0. */
    double unit;
    const ul_densities *table;  /* at the origin, so that its scores are the a_k */
    ul_real *intercept, *theta; /* by support point */
    ul_real *middles;           /* by antidiagonal, then by weight */
    ul_real *posteriors,
        weights[UL_CELL_CHUNK][MOST_WEIGHTS]; /* of a chunk of cells; the first unnormalised */
} slice;

UL_INLINE void weigh_cell(const slice *self, ul_shape shape, ul_real x, ul_real node_weight,
                          ul_real *restrict posterior, ul_real *restrict weights) {
    const int m = self->m, directions = distinct_directions(shape);
    ul_real peak = ul_splat(-HUGE_VAL);
    for (int k = 0; k < m; k++)
        peak = ul_at_least(posterior[k] = self->intercept[k] + x * self->theta[k], peak);
    for (int k = 0; k < m; k++)
        posterior[k] = ul_exp_of_share(posterior[k] - peak);

    ul_real total = ul_splat(0.0), sums[UL_MAX_PARAMETERS] = {0};
    for (int k = 0; k < m; k++) {
        ul_score a;
        ul_complete_score(&self->table[k], self->z, shape, &a);
        total += posterior[k];
        UL_EACH (t, directions) {
            const int j = direction_parameter(shape, t);
            sums[t] +=
                posterior[k] *
                (is_outcome_scale(shape, j) ? a.value[j] - 2.0 * x * self->theta[k] : a.value[j]);
        }
    }
    const ul_real h = shape.outcome_scale ? -0.5 * x * x
                                          : x - x * ul_log(ul_at_least(x, ul_splat(1.0))),
                  inverse = 1.0 / total;
    weights[0] = node_weight * ul_exp_of_share(peak + h) * inverse;
    UL_EACH (t, directions) {
        const int j = direction_parameter(shape, t);
        const ul_real common = is_outcome_scale(shape, j) ? x * x
                               : j == UL_OUTCOME_INDEX    ? x
                                                          : ul_splat(0.0);
        weights[1 + t] = weights[0] * (common - sums[t] * inverse);
    }
    UL_EACH (f, weight_count(shape) - (1 + directions))
        weights[1 + directions + f] = x * weights[f];
}

UL_INLINE void add_to_middles(const slice *self, ul_shape shape, int cells) {
    const int m = self->m, count = weight_count(shape);
    for (int n = 0; n < 2 * m - 1; n++) {
        ul_real sums[MOST_WEIGHTS], *middle = self->middles + (ptrdiff_t)n * count;
        UL_EACH (f, count)
            sums[f] = middle[f];
        for (int c = 0; c < cells; c++) {
            const ul_real both =
                self->posteriors[c * m + n / 2] * self->posteriors[c * m + (n + 1) / 2];
            UL_EACH (f, count)
                sums[f] += both * self->weights[c][f];
        }
        UL_EACH (f, count)
            middle[f] = sums[f];
    }
}

UL_INLINE void sum_middles(slice *self, const ul_row_model *model, ul_shape shape, ul_real z_weight,
                           const ul_lane_axes *axes) {
    int filled = 0;
    memset(self->middles, 0, (size_t)((2 * self->m - 1) * weight_count(shape)) * sizeof(ul_real));
    for (int i = 0; i < axes->longest; i++) {
        ul_real y = ul_splat(0.0);
        const ul_real weight = z_weight * ul_lane_nodes(model, axes, i, &y);
        if (ul_lane_sum(weight) != 0.0) {
            weigh_cell(self, shape, (y - self->origin) * self->unit, weight,
                       self->posteriors + (ptrdiff_t)filled * self->m, self->weights[filled]);
            filled++;
        }
        if (filled == UL_CELL_CHUNK || i + 1 == axes->longest) {
            add_to_middles(self, shape, filled);
            filled = 0;
        }
    }
}

/* R grows outwards by the intercepts' second differences, so it takes only m exponentials. */
static void find_ratios(const slice *self, ul_real *ratios) {
    const ptrdiff_t m = self->m;
    ul_real *growth = self->posteriors;
    for (ptrdiff_t k = 1; k + 1 < m; k++)
        growth[k] = ul_exp_of_share((self->intercept[k + 1] - self->intercept[k]) -
                                    (self->intercept[k] - self->intercept[k - 1]));
    for (ptrdiff_t k = m; k-- > 0;) {
        ul_real between = ul_splat(1.0);
        for (ptrdiff_t l = k; l < m; l++) {
            if (l > k + 1)
                between *= growth[l - 1];
            ratios[l * m + k] = ratios[k * m + l] =
                l > k + 1 ? between * ratios[(k + 1) * m + l - 1] : between;
        }
    }
}

/* M[x^power] of one pair, and its derivative by each parameter. */
typedef struct {
    ul_real value[3], slope[2][UL_MAX_PARAMETERS];
} pair_moments;

UL_INLINE pair_moments moments_of(const slice *self, ul_shape shape, int k, int l, ul_real ratio,
                                  const ul_score *a_k, const ul_score *a_l) {
    const ul_real *middle = self->middles + (ptrdiff_t)(k + l) * weight_count(shape);
    pair_moments pair = {0};
    UL_EACH (power, 1 + shape.outcome_scale * (1 + shape.slopes))
        pair.value[power] = ratio * middle[weight_of_power(shape, power)];
    UL_EACH (power, 1 + shape.outcome_scale) {
        UL_EACH (t, distinct_directions(shape)) {
            const int j = direction_parameter(shape, t);
            pair.slope[power][j] = (a_k->value[j] + a_l->value[j]) * pair.value[power] +
                                   ratio * middle[weight_of_power(shape, power) + 1 + t];
            if (is_outcome_scale(shape, j))
                pair.slope[power][j] -=
                    2.0 * (self->theta[k] + self->theta[l]) * pair.value[power + 1];
        }
    }
    return pair;
}

/* An outcome's r_k has mean 0, so b sums r_l - r_k for it, in which h' cancels. */
UL_INLINE void add_to_right_side(ul_shape shape, const pair_moments *pair, const ul_score *a_k,
                                 const ul_score *a_l, ul_real t_gap, ul_score *b) {
    UL_EACH (i, ul_parameters(shape)) {
        if (i == UL_EFFECT)
            continue;
        const bool of_outcome = is_of_outcome(shape, i);
        const ul_real gap = of_outcome ? a_l->value[i] - a_k->value[i] : a_l->value[i];
        b->value[i] += pair->value[0] * gap;
        if (is_outcome_scale(shape, i))
            b->value[i] += pair->value[1] * t_gap;
        UL_EACH (t, distinct_directions(shape)) {
            const int j = direction_parameter(shape, t);
            b->slope[i][j] += pair->slope[0][j] * gap;
            if (of_outcome == is_of_outcome(shape, j))
                b->slope[i][j] += pair->value[0] * (of_outcome ? a_l->slope[i][j] - a_k->slope[i][j]
                                                               : a_l->slope[i][j]);
            if (is_outcome_scale(shape, i))
                b->slope[i][j] +=
                    t_gap * (i == j ? pair->slope[1][j] - 2.0 * pair->value[1] : pair->slope[1][j]);
        }
    }
}

UL_INLINE ul_real with_effect(const ul_real *by_parameter, int parameter, ul_real z) {
    return parameter == UL_EFFECT ? z * by_parameter[UL_OUTCOME_INDEX] : by_parameter[parameter];
}

/* Only N_j + N_j' and the whole of db/dj are read from the moments, so N_j gets half of dA/dj. */
UL_INLINE void spread_row(const slice *self, const ul_row_model *model, ul_shape shape, int k,
                          const ul_real *ratios, ul_real *restrict moments) {
    const ul_layout layout = ul_layout_of(shape, self->m);
    const int m = self->m, first = ul_first_direction(shape);
    const double scale = model->point[k].inverse_root_prior;
    ul_real *column = moments + ul_moment_column(&layout, layout.posterior + k);
    ul_score a_k, a_l, b = {0};
    ul_complete_score(&self->table[k], self->z, shape, &a_k);
    for (int l = 0; l < m; l++) {
        const double both = scale * model->point[l].inverse_root_prior;
        ul_complete_score(&self->table[l], self->z, shape, &a_l);
        const pair_moments pair = moments_of(self, shape, k, l, ratios[l], &a_k, &a_l);
        add_to_right_side(shape, &pair, &a_k, &a_l, 2.0 * (self->theta[k] - self->theta[l]), &b);
        column[l] += both * pair.value[0];
        UL_EACH (j, ul_directions(shape))
            column[(1 + j) * m + l] += 0.5 * both * with_effect(pair.slope[0], first + j, self->z);
    }
    UL_EACH (i, ul_parameters(shape)) {
        const ul_real *slope = b.slope[i == UL_EFFECT ? UL_OUTCOME_INDEX : i],
                      factor = i == UL_EFFECT ? scale * self->z : ul_splat(scale);
        column = moments + ul_moment_column(&layout, layout.score + i);
        column[k] += scale * with_effect(b.value, i, self->z);
        UL_EACH (j, ul_directions(shape))
            column[(1 + j) * m + k] += factor * with_effect(slope, first + j, self->z);
    }
}

UL_INLINE void add_slice(slice *self, const ul_row_model *model, ul_shape shape, ul_real z_weight,
                         const ul_lane_axes *axes, ul_general_work *work) {
    ul_real *ratios = work->tikhonov; /* free until the moments are whole */
    sum_middles(self, model, shape, z_weight, axes);
    find_ratios(self, ratios);
    for (int k = 0; k < self->m; k++)
        spread_row(self, model, shape, k, ratios + (ptrdiff_t)k * self->m, work->moments);
}

static bool is_evenly_spaced(const ul_row_model *model) {
    const int last = model->points - 1;
    const double low = model->point[0].u, width = model->point[last].u - low;
    for (int k = 1; k < last; k++)
        if (fabs(model->point[k].u - low - width * k / last) > SPACING_SLACK * width)
            return false;
    return last > 1;
}

bool ul_add_by_antidiagonals(const ul_row_model *model, ul_shape given, ul_row cell,
                             ul_real z_weight, const ul_lane_axes *y_axes, ul_general_work *work) {
    const ptrdiff_t m = model->points;
    if (ul_is_binary(model->outcome) || !is_evenly_spaced(model))
        return false;
    cell.y =
        given.outcome_scale ? ul_outcome_index_at(model, &cell, model->points / 2) : ul_splat(0.0);
    slice self = {.m = model->points,
                  .z = cell.z,
                  .origin = cell.y,
                  .unit = 1.0 / model->sigma_y,
                  .table = work->densities,
                  .intercept = work->antidiagonals,
                  .theta = work->antidiagonals + m,
                  .posteriors = work->antidiagonals + 2 * m,
                  .middles = work->antidiagonals + (2 + UL_CELL_CHUNK) * m};
    _Static_assert(2 + UL_CELL_CHUNK + 2 * MOST_WEIGHTS <= UL_ANTIDIAGONAL_ROOM,
                   "a slice fits its room");
    ul_tabulate_densities(model, cell, true, work->densities);
    for (int k = 0; k < m; k++) {
        const ul_densities *at = &self.table[k];
        self.intercept[k] =
            at->outcome.exponent + at->treatment.exponent +
            ul_log(model->point[k].prior * at->outcome.factor * at->treatment.factor);
        self.theta[k] = (ul_outcome_index_at(model, &cell, k) - self.origin) * self.unit;
    }
    const ul_real largest = ul_abs(self.intercept[0]) + ul_abs(self.intercept[m - 1]);
    for (int lane = 0; lane < UL_LANES; lane++)
        if (!(UL_LANE(largest, lane) <=
              (model->coarse ? LARGEST_COARSE_INTERCEPT : LARGEST_INTERCEPT)))
            return false;
    UL_WITH_CONSTANT_SHAPE(given, add_slice(&self, model, shape, z_weight, y_axes, work))
    return true;
}
