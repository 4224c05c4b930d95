#include "host/strength/indexes.h"

#include "host/study/ordinary.h"

/* Values by the rows of one population, for those of another. */
static unlurk_status move_values(unlurk_context *ctx, ul_arena *arena, const ul_dataset *dataset,
                                 const ul_population *from, const double *values,
                                 const ul_population *to, const double **moved) {
    *moved = values;
    if (from == to || !values)
        return UNLURK_OK;
    UL_ARRAY(ctx, arena, made, to->design.q.rows, double);
    for (size_t i = 0; i < dataset->sample.rows; i++) {
        const size_t source = from->row_of ? from->row_of[i] : i,
                     place = to->row_of ? to->row_of[i] : i;
        if (source != SIZE_MAX && place != SIZE_MAX)
            made[place] = values[source];
    }
    *moved = made;
    return UNLURK_OK;
}

/* The same index in another population's basis. */
static unlurk_status move_index(unlurk_context *ctx, ul_arena *arena, const ul_dataset *dataset,
                                const ul_population *from, const double *coefficients,
                                const ul_population *to, const double **moved) {
    *moved = coefficients;
    if (from == to)
        return UNLURK_OK;
    UL_SCRATCH(scratch);
    const double *there = NULL;
    UL_ARRAY(ctx, &scratch, index, from->design.q.rows, double);
    UL_ARRAY(ctx, arena, made, ul_width(&to->design.q), double);
    ul_predict(ctx, &from->design.q, coefficients, 1, index);
    UL_TRY(move_values(ctx, &scratch, dataset, from, index, to, &there));
    ul_mean_products(ctx, &to->design.q, to->weight, there, made);
    *moved = made;
    return UNLURK_OK;
}

static unlurk_status outcome_side(unlurk_context *ctx, ul_arena *arena,
                                  const ul_outcome_model *model, const ul_population *of,
                                  ul_index_fit *side) {
    const ul_dataset *dataset = model->dataset;
    const ul_population *sampled = dataset->populations[UL_AS_SAMPLED];
    *side = (ul_index_fit){of, {.design = &of->design, .weight = of->weight}};
    UL_ARRAY(ctx, arena, coefficients, dataset->sample.columns, double);
    ul_design_coefficients(model, coefficients);
    UL_TRY(move_index(ctx, arena, dataset, sampled, coefficients, of, &side->index.coefficients));
    UL_TRY(move_values(ctx, arena, dataset, sampled, dataset->sample.separated_y, of,
                       &side->index.separated));
    return ul_prepare_index(ctx, arena, &side->index);
}

static unlurk_status treatment_side(ul_study *study, ul_arena *arena, size_t m,
                                    const ul_population *of, ul_family family, ul_index_fit *side) {
    *side = (ul_index_fit){
        of, {.design = &of->design, .weight = of->weight, .separated = of->separated}};
    if (of == study->datasets[m].populations[UL_AS_SAMPLED]) {
        UL_TRY(ul_fit_treatments(study, family));
        side->index.coefficients = study->treatments[family][m];
    } else {
        UL_TRY(ul_fit_treatment(study->ctx, arena, of, family, &side->index.coefficients));
    }
    return ul_prepare_index(study->ctx, arena, &side->index);
}

unlurk_status ul_find_indexes(ul_study *study, ul_arena *arena, size_t dataset, bool for_worst_case,
                              ul_indexes *made) {
    unlurk_context *ctx = study->ctx;
    const ul_dataset *own = &study->datasets[dataset];
    const ul_population *of = own->populations[for_worst_case ? UL_AT_RISK : UL_AS_SAMPLED],
                        *unweighted = own->populations[UL_UNWEIGHTED];
    const ul_family *given = study->spec.families,
                    outcome = for_worst_case ? ul_in_odds(given[0]) : given[0],
                    treatment = for_worst_case ? ul_in_odds(given[1]) : given[1];
    *made = (ul_indexes){0};
    UL_TRY(ul_fit_outcomes(study, outcome));
    UL_TRY(outcome_side(ctx, arena, &study->outcomes[outcome][dataset], of, &made->outcome));

    if (for_worst_case) {
        UL_TRY(ul_fit_null_outcomes(study));
        UL_TRY(outcome_side(ctx, arena, &study->without_treatment[dataset], of,
                            &made->without_treatment));
    }
    if (!study->spec.target)
        UL_TRY(treatment_side(study, arena, dataset, of, treatment, &made->treatment));
    if (!unweighted || (!study->spec.target && !made->treatment.index.coefficients))
        return UNLURK_OK;
    UL_TRY(treatment_side(study, arena, dataset, unweighted, treatment, &made->unweighted));
    if (made->unweighted.index.coefficients)
        UL_TRY(move_index(ctx, arena, own, unweighted, made->unweighted.index.coefficients, of,
                          &made->unweighted_here));
    if (study->spec.target) { /* Weights that are known to balance need no fit of their own. */
        made->treatment = (ul_index_fit){
            of,
            {.design = &of->design, .weight = of->weight, .coefficients = made->unweighted_here}};
        return ul_prepare_index(ctx, arena, &made->treatment.index);
    }
    if (made->unweighted_here)
        return UNLURK_OK;
    ul_warn(ctx,
            "the benchmarks look too weak if the weights balance the covariates, and that could "
            "not be checked: without weights the covariates decide the treatment in some rows");
    return UNLURK_OK;
}
