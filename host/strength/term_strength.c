#include "host/strength/term_strength.h"

#include "host/strength/fitted_index.h"
#include "host/study/ordinary.h"

/* Weights balance if the treatment's index varies this many times as much without them. */
static const double BALANCING_RATIO = 1.5;

/* A term that varies only in separated rows is left with less of a mean square than this. */
static const double ONLY_ROUNDING = 1e-14;

/* One dataset's indexes. */
typedef struct {
    ul_fitted_index outcome, treatment;
    ul_fitted_index unweighted;    /* with no design if there is none */
    const double *unweighted_here; /* its coefficients in the weighted basis */
} indexes;

static unlurk_status fit_unweighted(unlurk_context *ctx, ul_arena *arena, const ul_dataset *dataset,
                                    ul_family family, indexes *made) {
    const ul_unweighted *model = dataset->unweighted;
    const ul_matrix *q = &model->design.q;
    const ul_glm glm = ul_glm_on(q, family, model->z, model->frequency, model->separated);
    const double *coefficients = NULL;
    UL_TRY(ul_fit_treatment(ctx, arena, &glm, model->is_free, &coefficients));
    if (!coefficients) {
        ul_warn(
            ctx,
            "the benchmarks look too weak if the weights balance the covariates, and that could "
            "not be checked: without weights the covariates decide the treatment in some rows");
        return UNLURK_OK;
    }
    UL_TEMPORARY(ctx, index, q->rows, double);
    UL_TEMPORARY(ctx, on_own_rows, dataset->design.q.rows, double);
    UL_ARRAY(ctx, arena, here, ul_width(&dataset->design.q), double);
    ul_predict(ctx, q, coefficients, 1, index);
    for (size_t i = 0; i < dataset->design.q.rows; i++)
        on_own_rows[i] = index[model->row_of[i]];
    ul_mean_products(ctx, &dataset->design.q, dataset->sample.weight, on_own_rows, here);
    made->unweighted_here = here;
    made->unweighted = (ul_fitted_index){.design = &model->design,
                                         .weight = model->frequency,
                                         .frequency = model->counts,
                                         .separated = model->separated,
                                         .coefficients = coefficients};
    return ul_prepare_index(ctx, arena, &made->unweighted);
}

static unlurk_status find_indexes(unlurk_context *ctx, ul_arena *arena,
                                  const ul_outcome_model *outcome, const double *of_treatment,
                                  ul_family family, indexes *made) {
    const ul_dataset *dataset = outcome->dataset;
    const ul_sample *sample = &dataset->sample;
    const ul_fitted_index both = {
        .design = &dataset->design, .weight = sample->weight, .frequency = dataset->frequency};
    UL_ARRAY(ctx, arena, of_outcome, sample->columns, double);
    ul_design_coefficients(outcome, of_outcome);
    *made = (indexes){.outcome = both, .treatment = both};
    made->outcome.separated = sample->separated_y;
    made->outcome.coefficients = of_outcome;
    made->treatment.separated = sample->separated_z;
    made->treatment.coefficients = of_treatment;
    UL_TRY(ul_prepare_index(ctx, arena, &made->outcome));
    UL_TRY(ul_prepare_index(ctx, arena, &made->treatment));
    return dataset->unweighted ? fit_unweighted(ctx, arena, dataset, family, made) : UNLURK_OK;
}

static bool weights_balance(const indexes *all, size_t count) {
    double with = 0.0, without = 0.0;
    for (const indexes *own = all; own < all + count; own++) {
        if (!own->unweighted.design)
            return false;
        with += ul_index_deviation(&own->treatment);
        without += ul_index_deviation(&own->unweighted);
    }
    return without > BALANCING_RATIO * with;
}

static unlurk_status deviation_added(unlurk_context *ctx, const ul_fitted_index *index,
                                     const bool *members, double *part, double *deviation) {
    UL_TRY(ul_added_part(ctx, index, members, part));
    const double square = ul_mean_product(index, part, part);
    *deviation = square > (index->separated ? ONLY_ROUNDING : 0.0) ? sqrt(square) : 0.0;
    return UNLURK_OK;
}

static unlurk_status strength_of(unlurk_context *ctx, const indexes *of, bool balanced,
                                 const bool *members, ul_term_strength *strength) {
    ul_fitted_index treatment = of->treatment;
    if (balanced)
        treatment.coefficients = of->unweighted_here;
    UL_TEMPORARY(ctx, y, ul_width(&treatment.design->q), double);
    UL_TEMPORARY(ctx, z, ul_width(&treatment.design->q), double);
    UL_TRY(deviation_added(ctx, &of->outcome, members, y, &strength->on_outcome));
    UL_TRY(deviation_added(ctx, &treatment, members, z, &strength->on_treatment));
    strength->covariance = ul_mean_product(of->outcome.separated ? &of->outcome : &treatment, y, z);
    if (!balanced)
        return UNLURK_OK;
    UL_TEMPORARY(ctx, part, ul_width(&of->unweighted.design->q), double);
    return deviation_added(ctx, &of->unweighted, members, part, &strength->on_treatment);
}

static unlurk_status add_dataset(ul_study *study, size_t m, const indexes *of, ul_family family,
                                 ul_term_strengths *found) {
    const ul_dataset *dataset = &study->datasets[m];
    const ul_groups *groups = found->groups;
    const double share = 1.0 / (double)study->count;
    const bool balanced = found->weights_balance;
    double p_value = NAN;
    UL_TRY(ul_test_constant(study->ctx, balanced ? &of->unweighted : &of->treatment, family,
                            balanced ? dataset->unweighted->z : dataset->sample.z, &p_value));
    found->p_value += share * p_value;
    for (size_t g = 0; g < groups->count; g++) {
        ul_term_strength own, *mean = &found->strengths[g];
        UL_TRY(ul_progress(study->ctx, "benchmarks", m * groups->count + g,
                           study->count * groups->count));
        UL_TRY(strength_of(study->ctx, of, balanced, groups->groups[g].members, &own));
        mean->on_outcome += share * own.on_outcome * dataset->outcome.scale;
        mean->on_treatment += share * own.on_treatment * dataset->treatment.scale;
        mean->covariance += own.covariance;
    }
    return UNLURK_OK;
}

unlurk_status ul_measure_groups(ul_study *study, const ul_groups *groups,
                                const ul_family families[2], ul_term_strengths *found) {
    unlurk_context *ctx = study->ctx;
    *found = (ul_term_strengths){0};
    UL_TRY(ul_fit_outcomes(study, families[0]));
    UL_TRY(ul_fit_treatments(study, families[1]));
    for (size_t m = 0; m < study->count; m++) {
        if (study->treatments[families[1]][m])
            continue;
        ul_warn(ctx, "there are no benchmarks, since the covariates decide the treatment in some "
                     "rows (separation); the effect there rests on extrapolation");
        return UNLURK_OK;
    }
    found->groups = groups;
    UL_NEW(ctx, &study->arena, found->strengths, groups->count);
    if (groups->count == 0 || ul_width(&study->datasets->design.q) == 0)
        return UNLURK_OK;
    UL_SCRATCH(scratch);
    UL_TEMPORARY(ctx, all, study->count, indexes);
    for (size_t m = 0; m < study->count; m++)
        UL_TRY(find_indexes(ctx, &scratch, &study->outcomes[families[0]][m],
                            study->treatments[families[1]][m], families[1], &all[m]));
    found->weights_balance = weights_balance(all, study->count);
    for (size_t m = 0; m < study->count; m++)
        UL_TRY(add_dataset(study, m, &all[m], families[1], found));
    if (found->weights_balance)
        ul_note(ctx, "the weights balance the covariates, so the benchmarks take their effect on "
                     "the treatment from an unweighted fit to all rows");
    if (!ul_sets_a_scale(found))
        ul_warn(
            ctx,
            "the covariates together do not predict the treatment, as happens after matching or "
            "randomisation, so they set no scale for a hidden confounder and every benchmark looks "
            "harmless; after matching, give the unmatched rows too, with weight 0");
    return UNLURK_OK;
}
