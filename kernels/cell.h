/* The score at one value of (z, y), for any two families: the posterior mean over U of the
 * complete-data score r less the correction a,
 *
 *     t = E[r - a],      dt_i/dj = E[(r_i - a_i) r_j + d(r_i - a_i)/dj] - t_i E[r_j].
 *
 * See "A row's score" in docs/method.md. */
#pragma once

#include "kernels/panel.h"

/* The correction depends on the parameters from this one on. An outcome with a location takes its
 * index and the effect out of the Fredholm equation. */
UL_INLINE int ul_first_direction(ul_shape shape) {
    return shape.outcome_scale ? UL_TREATMENT_INDEX : UL_OUTCOME_INDEX;
}

UL_INLINE int ul_directions(ul_shape shape) {
    return shape.slopes ? ul_parameters(shape) - ul_first_direction(shape) : 0;
}

/* A correction is sqrt(prior) a: a column of `points` numbers for each parameter, and as many
 * columns again for its derivative in each direction. */
UL_INLINE int ul_correction_size(ul_shape shape, int points) {
    return points * ul_parameters(shape) * (1 + ul_directions(shape));
}

/* The joint density of (z, y) is its measure * total * exp(peak). */
typedef struct {
    ul_real peak, total;
} ul_cell_mass;

typedef struct {
    ul_density outcome, treatment;
} ul_densities;

UL_INLINE ul_real ul_outcome_index_at(const ul_row_model *model, const ul_row *row, int k) {
    const double u = model->point[k].u;
    return row->outcome_index + model->c.delta * u +
           (model->beta + model->c.interaction * u) * row->z;
}

UL_INLINE ul_real ul_treatment_index_at(const ul_row_model *model, const ul_row *row, int k) {
    return row->treatment_index + model->c.gamma * model->point[k].u;
}

/* A CPU keeps a table of them by support point. A GPU thread has no room, and passes NULL. */
UL_INLINE ul_densities ul_densities_at(const ul_row_model *model, const ul_row *row,
                                       const ul_densities *table, int k) {
    if (table)
        return table[k];
    const ul_densities densities = {
        ul_family_density(model->outcome, row->y, ul_outcome_index_at(model, row, k),
                          model->sigma_y),
        ul_family_density(model->treatment, row->z, ul_treatment_index_at(model, row, k),
                          model->sigma_z)};
    return densities;
}

/* The first and second derivatives of the complete-data log density. */
UL_INLINE void ul_complete_score(const ul_densities *at, ul_real z, ul_shape shape, ul_score *r) {
    const ul_density *y_part = &at->outcome, *z_part = &at->treatment;
    UL_EACH (i, ul_parameters(shape))
        UL_EACH (j, ul_parameters(shape))
            r->slope[i][j] = ul_splat(0.0);
    r->value[UL_OUTCOME_INDEX] = y_part->by_index;
    r->value[UL_EFFECT] = z * y_part->by_index;
    r->value[UL_TREATMENT_INDEX] = z_part->by_index;
    r->slope[UL_OUTCOME_INDEX][UL_OUTCOME_INDEX] = y_part->by_index_index;
    r->slope[UL_OUTCOME_INDEX][UL_EFFECT] = z * y_part->by_index_index;
    r->slope[UL_EFFECT][UL_EFFECT] = z * z * y_part->by_index_index;
    r->slope[UL_TREATMENT_INDEX][UL_TREATMENT_INDEX] = z_part->by_index_index;
    if (shape.outcome_scale) {
        r->value[UL_FIRST_SCALE] = y_part->by_scale;
        r->slope[UL_OUTCOME_INDEX][UL_FIRST_SCALE] = y_part->by_index_scale;
        r->slope[UL_EFFECT][UL_FIRST_SCALE] = z * y_part->by_index_scale;
        r->slope[UL_FIRST_SCALE][UL_FIRST_SCALE] = y_part->by_scale_scale;
    }
    if (shape.treatment_scale) {
        const int scale = UL_FIRST_SCALE + shape.outcome_scale;
        r->value[scale] = z_part->by_scale;
        r->slope[UL_TREATMENT_INDEX][scale] = z_part->by_index_scale;
        r->slope[scale][scale] = z_part->by_scale_scale;
    }
    UL_EACH (i, ul_parameters(shape))
        UL_EACH (j, i)
            r->slope[i][j] = r->slope[j][i];
}

/* A CPU has all its entries at hand. A GPU thread has no room, and sums each as it needs it. With
 * neither there is none. */
typedef struct {
    const ul_real *entries;
    ul_series series;
} ul_fredholm_solution;

/* Takes the correction at support point k off r. */
UL_INLINE void ul_subtract_correction(const ul_row_model *model,
                                      const ul_fredholm_solution *correction, int k, ul_shape shape,
                                      ul_score *r) {
    const int m = model->points, d = ul_parameters(shape);
    const double unscale = model->point[k].inverse_root_prior;
    UL_EACH (j, 1 + ul_directions(shape)) {
        ul_real a[UL_MAX_PARAMETERS];
        if (correction->series.terms > 0)
            ul_sum_series(&correction->series, j * d * m + k, m, d, a);
        UL_EACH (i, d) {
            ul_real *own = j ? &r->slope[i][ul_first_direction(shape) + j - 1] : &r->value[i];
            *own -=
                unscale *
                (correction->series.terms > 0 ? a[i] : correction->entries[(j * d + i) * m + k]);
        }
    }
}

/* With no `correction` this is the observed-data score. `kept`, unless NULL, receives a column of
 * the unnormalised posterior and a column of r for each direction. */
UL_INLINE ul_cell_mass ul_cell_score(const ul_row_model *model, const ul_row *row,
                                     const ul_densities *table, ul_shape shape,
                                     const ul_fredholm_solution *correction, ul_real *kept,
                                     ul_score *score) {
    const int m = model->points, d = ul_parameters(shape);
    ul_cell_mass mass = {ul_splat(-HUGE_VAL), ul_splat(0.0)};
    for (int k = 0; k < m; k++) {
        const ul_densities at = ul_densities_at(model, row, table, k);
        mass.peak = ul_at_least(at.outcome.exponent + at.treatment.exponent, mass.peak);
    }

    ul_score sum;
    ul_real observed[UL_MAX_PARAMETERS];
    UL_EACH (i, d) {
        observed[i] = sum.value[i] = ul_splat(0.0);
        UL_EACH (j, d)
            sum.slope[i][j] = ul_splat(0.0);
    }
    for (int k = 0; k < m; k++) {
        const ul_densities at = ul_densities_at(model, row, table, k);
        const ul_real weight =
            model->point[k].prior * at.outcome.factor * at.treatment.factor *
            ul_exp_of_share(at.outcome.exponent + at.treatment.exponent - mass.peak);
        mass.total += weight;
        ul_score r;
        ul_complete_score(&at, row->z, shape, &r);
        if (kept) {
            kept[k] = weight;
            UL_EACH (j, ul_directions(shape))
                kept[(1 + j) * m + k] = r.value[ul_first_direction(shape) + j];
        }
        ul_real weighted[UL_MAX_PARAMETERS];
        UL_EACH (j, d)
            observed[j] += weighted[j] = weight * r.value[j];
        if (correction && (correction->entries || correction->series.terms > 0))
            ul_subtract_correction(model, correction, k, shape, &r);
        UL_EACH (i, d) {
            sum.value[i] += weight * r.value[i];
            UL_EACH (j, shape.slopes ? d : 0)
                sum.slope[i][j] =
                    sum.slope[i][j] + r.value[i] * weighted[j] + weight * r.slope[i][j];
        }
    }

    const ul_real inverse = 1.0 / mass.total;
    UL_EACH (i, d) {
        score->value[i] = sum.value[i] * inverse;
        UL_EACH (j, shape.slopes ? d : 0)
            score->slope[i][j] = (sum.slope[i][j] - score->value[i] * observed[j]) * inverse;
    }
    return mass;
}

UL_INLINE ul_real ul_log_likelihood(const ul_row_model *model, const ul_row *row) {
    const ul_shape unscaled = {false, false, false};
    ul_score unused;
    const ul_cell_mass mass = ul_cell_score(model, row, NULL, unscaled, NULL, NULL, &unused);
    return mass.peak + ul_log(mass.total);
}
