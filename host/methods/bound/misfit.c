#include "host/methods/bound/misfit.h"

#include "host/inference/variance.h"
#include "host/ranks/ranks.h"

#include <cblas.h>

/* Beside the first, a term is named if its squared t statistic is this large, and this share of the
 * first's. */
static const double CLEAR_TERM = 9.0, SHARE_OF_THE_FIRST = 0.1;

static const double ONLY_ROUNDING = 1e-14; /* of a variance */

enum { ROWS_FOR_AN_ADDED_COLUMN = 4 };

static unlurk_status choose_columns(const ul_study *study, ul_arena *arena, const ul_population *of,
                                    const double *index, const double *other,
                                    ul_added_columns *added) {
    const size_t width = ul_width(&of->design.q);
    UL_TEMPORARY(study->ctx, constant, width, double);
    ul_constant_in_basis(study->ctx, &of->design, of->weight, constant);
    const ul_plain_fit plain = {&of->design, of->terms, study->spec.covariates.count,
                                constant,    index,     other};
    UL_TRY(ul_choose_added_columns(study->ctx, arena, plain, added));
    if (ROWS_FOR_AN_ADDED_COLUMN * (ul_added_count(added) + added->leading.count) + width >
        of->people)
        added->leading.count = 0;
    return UNLURK_OK;
}

/* Least squares ranks the terms well enough on the treatment's side, and gives the treated's means
 * too. */
unlurk_status ul_columns_to_add(ul_study *study, ul_arena *arena, const ul_outcome_model *plain,
                                ul_added_columns *added) {
    const ul_dataset *dataset = plain->dataset;
    const ul_sample *sample = &dataset->sample;
    const int width = (int)sample->columns;
    const bool is_dose = ul_has_scale(sample->treatment);
    UL_TEMPORARY(study->ctx, of_outcome, 2 * sample->columns, double);
    double *const of_treatment = of_outcome + width;
    ul_design_coefficients(plain, of_outcome);
    ul_mean_products(study->ctx, plain->q, sample->weight, sample->z, of_treatment);
    const double treated = ul_shard_total(study->ctx, cblas_ddot((int)sample->rows, sample->weight,
                                                                 1, sample->z, 1)) /
                           (double)dataset->rows,
                 to_log_odds = is_dose ? 1.0 : 1.0 / (treated * (1.0 - treated));
    cblas_dscal(width, to_log_odds, of_treatment, 1);
    UL_TRY(choose_columns(study, arena, dataset->populations[UL_AS_SAMPLED], of_outcome,
                          of_treatment, added));
    for (size_t j = 0; j < added->leading.count; j++)
        added->centres[j] = cblas_ddot(width, added->leading.loads + j * sample->columns, 1,
                                       is_dose ? dataset->constant : of_treatment, 1) /
                            (is_dose ? 1.0 : to_log_odds * treated);
    return UNLURK_OK;
}

/* A flexible fit. Its added columns follow the design's, and any products with the treatment come
 * last. */
typedef struct {
    const ul_added_columns *added;
    const ul_fit *fit;
    size_t modifiers;
    double dispersion; /* multiplies the inverse information */
} added_fit;

static size_t place_of(added_fit of, size_t k) {
    const size_t count = ul_added_count(of.added);
    return k < count ? of.added->q->columns + k
                     : of.fit->information.columns - of.modifiers + k - count;
}

static double free_columns(added_fit of) {
    double count = 0.0;
    for (size_t k = 0; k < ul_added_count(of.added) + of.modifiers; k++)
        count += of.fit->information.is_free[place_of(of, k)];
    return count;
}

/* A factor's levels share one name. */
static void list_once(const char **names, size_t *count, const char *name) {
    for (size_t k = 0; k < *count; k++)
        if (strcmp(names[k], name) == 0)
            return;
    names[(*count)++] = name;
}

static unlurk_status add_name(ul_study *study, const ul_added_columns *added, size_t k,
                              ul_misfit *misfit) {
    UL_TEXT(text);
    const char *name = NULL;
    if (k >= ul_added_count(added)) {
        list_once(misfit->modifiers, &misfit->modifier_count,
                  added->leading.terms[k - ul_added_count(added)]->label);
        return UNLURK_OK;
    }
    ul_name_added(added, k, &text);
    UL_KEEP(study->ctx, name, ul_copy_text(&study->arena, ul_text_of(&text)));
    list_once(misfit->terms, &misfit->term_count, name);
    return UNLURK_OK;
}

/* A cube goes with its square, since the pair alone is the same from any origin. */
static unlurk_status name_terms(ul_study *study, added_fit of, ul_misfit *misfit) {
    const ul_schur *h = &of.fit->information;
    const size_t count = ul_added_count(of.added) + of.modifiers, curves = of.added->curved.count;
    UL_TEMPORARY(study->ctx, squares, count, double);
    UL_TEMPORARY(study->ctx, is_named, count, bool);
    for (size_t k = 0; k < count; k++) {
        const size_t place = place_of(of, k);
        UL_TEMPORARY(study->ctx, unit, h->columns + h->levels, double);
        unit[place] = 1.0;
        ul_schur_solve(h, unit);
        squares[k] = h->is_free[place]
                         ? pow(of.fit->coefficients[place], 2) / (unit[place] * of.dispersion)
                         : 0.0;
    }
    for (double least = 0.0; count > 0;) {
        const size_t best = cblas_idamax((int)count, squares, 1);
        const bool needs_square = best >= curves && best < 2 * curves && !is_named[best - curves] &&
                                  h->is_free[place_of(of, best - curves)];
        if (!(squares[best] > least) ||
            misfit->term_count + misfit->modifier_count + needs_square >= UL_MOST_MISSED_TERMS)
            break;
        least = fmax(least, fmax(CLEAR_TERM, SHARE_OF_THE_FIRST * squares[best]));
        for (size_t k = needs_square ? best - curves : best; k <= best; k += ul_larger(curves, 1)) {
            UL_TRY(add_name(study, of.added, k, misfit));
            is_named[k] = true;
            squares[k] = 0.0;
        }
    }
    return UNLURK_OK;
}

/* With a the added coefficients and V their inverse information: `adjoint` = H^-1 (0, V^-1 a), and
 * `*wald` = a' V^-1 a. */
static unlurk_status find_wald(unlurk_context *ctx, added_fit of, double *adjoint, double *wald) {
    const ul_schur *h = &of.fit->information;
    const size_t count = ul_added_count(of.added) + of.modifiers, size = h->columns + h->levels;
    UL_SCRATCH(scratch);
    ul_schur variance;
    UL_TRY(ul_new_schur(ctx, &scratch, count, 0, &variance));
    UL_TEMPORARY(ctx, loads, count, double);
    for (size_t k = 0; k < count; k++) {
        memset(adjoint, 0, size * sizeof *adjoint);
        adjoint[place_of(of, k)] = 1.0;
        ul_schur_solve(h, adjoint);
        for (size_t j = 0; j < count; j++)
            variance.within[k * count + j] = adjoint[place_of(of, j)];
        loads[k] = of.fit->coefficients[place_of(of, k)];
    }
    ul_choose_columns(&variance, 0.0, ONLY_ROUNDING);
    ul_whiten(&variance, loads);
    *wald = cblas_ddot((int)count, loads, 1, loads, 1);
    ul_unwhiten(&variance, loads);
    memset(adjoint, 0, size * sizeof *adjoint);
    for (size_t k = 0; k < count; k++)
        adjoint[place_of(of, k)] = loads[k];
    ul_schur_solve(h, adjoint);
    return UNLURK_OK;
}

/* Wald's statistic by the model's variances, over the dispersion that the sandwich finds along the
 * fitted change, if that is above 1. The sandwich alone is far too small for cubes. */
unlurk_status ul_test_outcome(ul_study *study, const ul_outcome_model *model, ul_joint_test *test,
                              ul_misfit *misfit) {
    unlurk_context *ctx = study->ctx;
    const ul_dataset *dataset = model->dataset;
    added_fit fit = {
        .added = &model->added, .fit = &model->fit, .modifiers = model->added.leading.count};
    double gain = NAN;
    UL_TEMPORARY(ctx, change, ul_glm_size(&model->glm), double);
    UL_TEMPORARY(ctx, influence, model->glm.rows, double);
    UL_TRY(find_wald(ctx, fit, change, &gain));
    UL_TRY(ul_influence_along(ctx, model, change, influence, NULL));
    const double sandwich = UL_QUIETLY(ctx, ul_variance_of(ctx, &dataset->variance, influence)),
                 df = (double)dataset->people - (double)ul_glm_size(&model->glm),
                 residual = ul_has_scale(model->glm.family)
                                ? pow(ul_residual_sigma(ctx, model) / dataset->outcome.scale, 2)
                                : 1.0,
                 implied = ul_is_binary(model->glm.family) || ul_has_scale(model->glm.family) ||
                                   dataset->has_whole_counts
                               ? residual * ul_rows_a_person(dataset)
                               : 0.0;
    fit.dispersion = fmax(implied, sandwich / gain);
    *test = (ul_joint_test){
        gain / fit.dispersion / free_columns(fit), free_columns(fit),
        fmax(1.0, fmin(dataset->variance.df, ul_has_scale(model->glm.family) ? df : INFINITY))};
    return misfit ? name_terms(study, fit, misfit) : UNLURK_OK;
}

static void fill_with_added(const void *design, ul_rows block, double *x) {
    const ul_added_columns *added = design;
    ul_fill_from_matrix(added->q, block, x);
    ul_fill_added(added, block, x, x + added->q->columns * UL_PASS_ROWS, NULL);
}

static double residual_squares(const unlurk_context *ctx, const ul_population *of,
                               const double *fitted) {
    double squares = 0.0;
    for (size_t i = 0; i < of->design.q.rows; i++)
        squares += of->weight[i] * (of->z[i] - fitted[i]) * (of->z[i] - fitted[i]);
    return ul_shard_total(ctx, squares);
}

unlurk_status ul_test_dose(ul_study *study, const ul_dataset *dataset, double *share,
                           ul_joint_test *test, ul_misfit *misfit) {
    unlurk_context *ctx = study->ctx;
    const ul_population *of = dataset->populations[UL_AT_RISK];
    const ul_matrix *q = &of->design.q;
    UL_SCRATCH(scratch);
    ul_added_columns added;
    ul_fit fit;
    UL_TEMPORARY(ctx, coefficients, ul_width(q), double);
    ul_mean_products(ctx, q, of->weight, of->z, coefficients);
    UL_TRY(choose_columns(study, &scratch, of, coefficients, NULL, &added));
    ul_glm glm = ul_glm_on(q, UL_GAUSSIAN, of->z, of->weight, NULL);
    glm.columns += ul_added_count(&added);
    glm.fill = fill_with_added;
    glm.design = &added;
    UL_TRY(ul_start_glm(ctx, &scratch, &glm, &fit));
    ul_predict(ctx, q, coefficients, 1, fit.index);
    const double before = residual_squares(ctx, of, fit.index);
    fit.is_warm = true;
    UL_TRY(ul_fit_glm(ctx, &glm, &fit));
    const double after = residual_squares(ctx, of, fit.index),
                 count = free_columns((added_fit){.added = &added, .fit = &fit}),
                 df = (double)of->people - (double)ul_width(q) - count;
    const bool is_fitted = fit.state == UL_FIT_CONVERGED && df > 0.0;
    *share = is_fitted
                 ? sqrt(after / before * (dataset->is_person_time_table ? 1.0 : (df + count) / df))
                 : NAN;
    *test = (ul_joint_test){(before - after) / count / (after / df), is_fitted ? count : 0.0, df};
    return misfit && is_fitted ? name_terms(study, (added_fit){&added, &fit, 0, after / df}, misfit)
                               : UNLURK_OK;
}
