#include "host/methods/bound/flexible.h"

#include "host/core/rounding.h"

#include <gsl/gsl_cdf.h>

static const double SIGNIFICANT = 0.02, DOSE_SHARE = 0.9;

enum { MOST_CURVES = 100 };

static const char *reason_to_skip(const ul_outcome_model *plain, const ul_added_columns *added) {
    if (added->curved.count > MOST_CURVES)
        return "it would add over 200 columns";
    return added->curved.count > 0 && (double)(2 * added->curved.count + plain->treated) >
                                          ul_residual_df(plain->dataset)
               ? "there are too few rows for it"
               : NULL;
}

static void add_test(ul_joint_test *mean, ul_joint_test own, size_t datasets) {
    mean->statistic += own.statistic / (double)datasets;
    mean->count += own.count / (double)datasets;
    mean->df += own.df / (double)datasets;
}

static double p_value_of(ul_joint_test test) {
    return !(test.count > 0.0 && test.statistic >= 0.0) ? NAN
           : test.df > 1e4 ? gsl_cdf_chisq_Q(test.statistic * test.count, test.count)
                           : gsl_cdf_fdist_Q(test.statistic, test.count, test.df);
}

/* A rare value's products often separate, and the curves can still be checked without them. */
static unlurk_status fit_outcomes(const ul_bound_target *target, ul_arena *arena,
                                  ul_outcome_model *models, ul_flexible *found) {
    ul_study *study = target->study;
    ul_joint_test mean = {0}, test;
    for (size_t m = 0; m < study->count; m++) {
        const ul_outcome_model *plain = &target->models[m];
        ul_added_columns added;
        UL_TRY(ul_progress(target->ctx, "the flexible fit", m, study->count));
        UL_TRY(ul_columns_to_add(study, arena, plain, &added));
        found->curves = ul_larger(found->curves, added.curved.count);
        if ((found->skipped = reason_to_skip(plain, &added)))
            return UNLURK_OK;
        UL_TRY(ul_fit_flexible(target->ctx, arena, plain, &added, &models[m]));
        if (!ul_has_effect(&models[m]) && added.leading.count > 0) {
            added.leading.count = 0;
            UL_TRY(ul_fit_flexible(target->ctx, arena, plain, &added, &models[m]));
        }
        if (!ul_has_effect(&models[m])) {
            found->skipped = "that regression has no finite fit";
            return UNLURK_OK;
        }
        UL_TRY(ul_test_outcome(study, &models[m], &test, m == 0 ? &found->outcome : NULL));
        add_test(&mean, test, study->count);
    }
    found->outcome.p_value = p_value_of(mean);
    return UNLURK_OK;
}

static unlurk_status check_dose(const ul_bound_target *target, ul_flexible *found) {
    ul_study *study = target->study;
    ul_joint_test mean = {0}, test;
    found->dose_sigma = 0.0;
    for (size_t m = 0; m < study->count; m++) {
        double share = NAN;
        UL_TRY(
            ul_test_dose(study, &study->datasets[m], &share, &test, m == 0 ? &found->dose : NULL));
        found->dose_sigma += share * study->datasets[m].treatment.sigma / (double)study->count;
        add_test(&mean, test, study->count);
    }
    found->dose.p_value = p_value_of(mean);
    return UNLURK_OK;
}

static void print_list(ul_text *out, const char *const *items, size_t count) {
    for (size_t i = 0; i < count; i++)
        ul_print(out, "%s%s", i ? "," : "", items[i]);
}

static void advise(const ul_bound_target *target, const ul_misfit *misfit, ul_text *out) {
    if (misfit->term_count > 0) {
        ul_print(out, "; add ");
        print_list(out, misfit->terms, misfit->term_count);
        ul_print(out, " to %s", target->study->reported ? "--balance" : "the covariates");
    }
    if (misfit->modifier_count == 0)
        return;
    const bool has_averages = !target->rule.is_dose && !target->study->spec.is_survival &&
                              !target->study->reported && !ul_keeps_estimate(target->study);
    ul_print(out, "; the effect varies, so %s",
             has_averages ? "give `bound` --modifiers " : "analyse the rows in groups by ");
    print_list(out, misfit->modifiers, misfit->modifier_count);
}

static void warn_of_misfit(const ul_bound_target *target, const ul_flexible *found) {
    const ul_wald plain = found->plain;
    const double sigma = target->rule.unit.gamma;
    const char *ratio = target->headline == UL_COEFFICIENT ? target->ratio : NULL;
    ul_digits (*const shown)(double) = ratio ? ul_ratio_text : ul_brief;
    UL_TEXT(for_outcome);
    UL_TEXT(for_dose);
    advise(target, &found->outcome, &for_outcome);
    advise(target, &found->dose, &for_dose);
    if (found->outcome.p_value < SIGNIFICANT &&
        fabs(found->estimate.estimate - plain.estimate) > plain.std_error)
        ul_warn(target->ctx,
                "the regression misses a curve or a product, and the bias can then pass the worst "
                "case: with such terms the %s moves from %s to %s%s",
                ratio                                ? ratio
                : target->headline == UL_COEFFICIENT ? target->effect
                                                     : "average effect",
                shown(plain.estimate).text, shown(found->estimate.estimate).text,
                ul_text_of(&for_outcome));
    if (found->dose.p_value < SIGNIFICANT && found->dose_sigma < DOSE_SHARE * sigma)
        ul_warn(target->ctx,
                "the covariates miss a curve or a product in the dose's mean, and the bias can "
                "then pass the worst case: with such terms its residual standard deviation falls "
                "from %s to %s%s",
                ul_brief(sigma).text, ul_brief(found->dose_sigma).text, ul_text_of(&for_dose));
}

static unlurk_status bound_flexible(const ul_bound_target *target, ul_arena *arena,
                                    const ul_outcome_model *models, ul_flexible *found) {
    ul_bound_target flexible = *target;
    double bias = NAN;
    flexible.models = flexible.reported = models;
    if (found->dose_sigma > 0.0) {
        flexible.rule.variance *= pow(found->dose_sigma / target->rule.unit.gamma, 2);
        flexible.rule.unit.gamma = found->dose_sigma;
    }
    if (flexible.headline == UL_COEFFICIENT)
        UL_TRY(ul_pool_coefficient(&flexible));
    else
        UL_TRY(ul_average_models(&flexible, arena));
    UL_TRY(ul_overturning_bias(&flexible, flexible.headline, true, &bias));
    found->estimate = ul_unbiased(&flexible, flexible.headline);
    found->significance = ul_strength_for(&flexible.rule, bias);
    return UNLURK_OK;
}

/* With balancing weights, at a horizon or with an estimate of the user's, the headline is not what
 * added terms would move. The full fit's own coefficient is, or with none its own average. */
static unlurk_status view_full_fit(ul_bound_target *view, ul_arena *arena) {
    const bool has_coefficient = !isnan(view->coefficient.estimate),
               is_apart = view->reported != view->models || ul_keeps_estimate(view->study);
    view->reported = view->models;
    view->stands_for = UL_NO_TARGET;
    if (!has_coefficient)
        return ul_average_models(view, arena);
    view->null = ul_null_of(view, UL_COEFFICIENT);
    view->headline = UL_COEFFICIENT;
    return is_apart ? ul_pool_coefficient(view) : UNLURK_OK;
}

unlurk_status ul_check_flexible(const ul_bound_target *of, ul_flexible *found) {
    ul_bound_target view = *of;
    const ul_bound_target *target = &view;
    *found = (ul_flexible){.skipped = "no regression was fitted here",
                           .plain = UL_NO_WALD,
                           .estimate = UL_NO_WALD,
                           .significance = NAN,
                           .outcome.p_value = NAN,
                           .dose.p_value = NAN,
                           .dose_sigma = NAN};
    if (!target->models || target->study->spec.skips_flexible)
        return UNLURK_OK;
    UL_SCRATCH(scratch);
    if (ul_keeps_estimate(of->study) &&
        (of->study->given.is_far || ul_given(of->options, UL_OPT_SIGMA))) {
        found->skipped = "the estimate is not that of a like regression";
        return UNLURK_OK;
    }
    if (of->stands_for || of->study->spec.is_survival || ul_keeps_estimate(of->study))
        UL_TRY(view_full_fit(&view, &scratch));
    found->plain = ul_unbiased(target, target->headline);
    found->is_average = target->headline != UL_COEFFICIENT;
    UL_TEMPORARY(target->ctx, models, target->study->count, ul_outcome_model);
    UL_TRY(fit_outcomes(target, &scratch, models, found));
    if (target->rule.is_dose && found->curves <= MOST_CURVES)
        UL_TRY(check_dose(target, found));
    if (!found->skipped)
        UL_TRY(bound_flexible(target, &scratch, models, found));
    warn_of_misfit(target, found);
    return UNLURK_OK;
}

static void put_names(unlurk_context *ctx, json_t *entry, const char *key, const char *const *names,
                      size_t count) {
    json_t *list = ul_put(ctx, entry, key, json_array());
    for (size_t i = 0; i < count; i++)
        ul_put_text(ctx, list, NULL, names[i]);
}

void ul_put_flexible(unlurk_context *ctx, json_t *entry, const ul_flexible *found) {
    const ul_misfit *outcome = &found->outcome, *dose = &found->dose;
    const bool misses = outcome->p_value < SIGNIFICANT;
    ul_put(ctx, entry, "is_average", json_boolean(found->is_average));
    ul_put_number(ctx, entry, "plain_estimate", found->plain.estimate);
    ul_put_number(ctx, entry, "plain_std_error", found->plain.std_error);
    ul_put_number(ctx, entry, "estimate", found->estimate.estimate);
    ul_put_number(ctx, entry, "std_error", found->estimate.std_error);
    ul_put_number(ctx, entry, "significance", found->significance);
    ul_put_count(ctx, entry, "bent_columns", found->curves);
    ul_put_text(ctx, entry, "skipped", found->skipped);
    ul_put_number(ctx, entry, "p_value", outcome->p_value);
    put_names(ctx, entry, "terms", outcome->terms, misses ? outcome->term_count : 0);
    put_names(ctx, entry, "modifiers", outcome->modifiers, misses ? outcome->modifier_count : 0);
    ul_put_number(ctx, entry, "treatment_sigma", found->dose_sigma);
    put_names(ctx, entry, "treatment_terms", dose->terms,
              dose->p_value < SIGNIFICANT ? dose->term_count : 0);
}
