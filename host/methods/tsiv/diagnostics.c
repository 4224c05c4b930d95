/* The strength of the instrument, and the overlap of the two files. */
#include "host/core/rounding.h"
#include "host/inference/variance.h"
#include "host/methods/tsiv/stages.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>

enum { ENOUGH_STRENGTH = 10 };
static const double MOST_THIN = 0.05, LEAST_EFFECTIVE = 0.25, BIN_MARGIN = 0.01;
/* With no more than this left of Z's variance, the outcome terms hold all of it. */
static const double NO_VARIANCE = 1e-24;
static const double SAME_ESTIMATE = 1e-8; /* in standard errors */
static const double LEAST_P_SHOWN = 1e-16;

/* By Frisch and Waugh: from the residuals of A and of Z on the outcome terms. */
static unlurk_status first_stage_f(unlurk_context *ctx, const ul_tsiv_study *study, double *f) {
    const size_t rows = study->rows - study->primary;
    const ul_matrix l = ul_some_rows(ul_tsiv_design(study, UL_TSIV_OUTCOME), study->primary, rows);
    UL_SCRATCH(scratch);
    double zz = 0.0, za = 0.0;
    ul_coefficients fit;
    UL_TEMPORARY(ctx, a, 2 * rows, double);
    UL_TEMPORARY(ctx, fitted, 2 * rows, double);
    double *z = memcpy(a + rows, study->z + study->primary, rows * sizeof *z);
    memcpy(a, study->a + study->primary, rows * sizeof *a);
    UL_TRY(ul_regress(ctx, &scratch, (ul_regression){.y = ul_as_matrix(a, rows, 2), .x = l}, &fit));
    ul_predict(ctx, &l, fit.baseline, 2, fitted);
    for (size_t i = 0; i < rows; i++) {
        a[i] -= fitted[i];
        z[i] -= fitted[rows + i];
        zz += z[i] * z[i];
        za += z[i] * a[i];
    }
    for (size_t i = 0; i < rows; i++)
        a[i] = z[i] * (a[i] - za / zz * z[i]);
    const ul_variance_plan plan = ul_independent_rows(rows, NULL);
    *f = fit.state != UL_FIT_CONVERGED     ? NAN
         : zz > NO_VARIANCE * (double)rows ? za * za / ul_variance_of(ctx, &plan, a)
                                           : 0.0;
    return UNLURK_OK;
}

static ul_tsiv_overlap measure_overlap(const ul_tsiv_study *study, const ul_tsiv_model *model) {
    const double *pi = model->fitted, share = (double)study->primary / (double)study->rows;
    double sums[2] = {0.0}, squares[2] = {0.0};
    ul_tsiv_overlap found = {0};
    gsl_stats_minmax(&found.least, &found.greatest, pi, 1, study->rows);
    found.low = fmax(0.0, found.least - BIN_MARGIN);
    found.width = (fmin(1.0, found.greatest + BIN_MARGIN) - found.low) / UL_TSIV_BINS;
    for (size_t i = 0; i < study->rows; i++) {
        const bool auxiliary = i >= study->primary;
        const double weight = 1.0 / (auxiliary ? 1.0 - pi[i] : pi[i]);
        const size_t bin = (size_t)((pi[i] - found.low) / found.width);
        found.counts[ul_smaller(UL_TSIV_BINS - 1, bin)][auxiliary]++;
        sums[auxiliary] += weight;
        squares[auxiliary] += weight * weight;
        found.ratio -= 2.0 * log(weight * (auxiliary ? 1.0 - share : share));
        found.thin_share += pi[i] < 0.1 * share || 1.0 - pi[i] < 0.1 * (1.0 - share);
    }
    for (size_t file = 0; file < 2; file++)
        found.effective[file] = sums[file] * sums[file] / squares[file];
    found.thin_share /= (double)study->rows;
    found.ratio = model->x.columns > 1 ? fmax(found.ratio, 0.0) : 0.0;
    found.p_value =
        model->x.columns > 1 ? gsl_cdf_chisq_Q(found.ratio, (double)model->x.columns - 1.0) : NAN;
    return found;
}

static void check_instrument(ul_correction *correction, const ul_tsiv_study *study,
                             const ul_tsiv_robust_set *sets, double f) {
    unlurk_context *ctx = correction->ctx;
    const bool weak = f < ENOUGH_STRENGTH;
    if (weak)
        ul_warn(
            ctx,
            "Weak instrument (first_stage_f = %.1f): estimates are unstable and tend towards zero. "
            "Use the robust set; if it is unbounded, the data do not bound the effect",
            f);
    if (isfinite(f))
        ul_add_check(
            correction, "first_stage", weak,
            "The instrument must move the treatment. The first-stage F is %s, and %d or more is "
            "wanted%s. No diagnostic can show that %s is a valid instrument.",
            ul_brief(f).text, ENOUGH_STRENGTH,
            weak ? ": the estimates are unstable, and tend towards zero" : "",
            study->instrument->name);
    UL_TEXT(names);
    for (size_t e = 0; e < correction->entry_count; e++) {
        const char *name = correction->entries[e].estimator->name;
        const double strength = sets[e].strength;
        if (weak || !(strength < ENOUGH_STRENGTH))
            continue;
        ul_warn(
            ctx,
            "%s is weakly identified (F statistic %.1f) although the instrument is not weak. Use "
            "its robust set",
            name, strength);
        ul_print(&names, "%s%s", names.length ? ", " : "", name);
    }
    if (names.length)
        ul_add_check(
            correction, "strength", true,
            "Although the instrument is not weak, these estimators have an F statistic below "
            "%d, so use their robust sets: %s.",
            ENOUGH_STRENGTH, names.data);
    if (!study->z_moves_treatment)
        ul_warn(ctx,
                "The treatment model does not mention the instrument; check --treatment-terms");
}

static void check_overlap(ul_correction *correction, const ul_tsiv_study *study,
                          ul_tsiv_overlap found) {
    unlurk_context *ctx = correction->ctx;
    const double kept[] = {found.effective[0] / (double)study->primary,
                           found.effective[1] / (double)(study->rows - study->primary)};
    const bool poor = found.thin_share > MOST_THIN || fmin(kept[0], kept[1]) < LEAST_EFFECTIVE,
               shifted = found.p_value < 0.05;
    if (poor)
        ul_warn(ctx,
                "Poor overlap (thin_share = %.3f; effective sizes %.0f%% and %.0f%% of the files): "
                "ipw, dr "
                "and tr rest on few rows and their intervals may be too short; ts2sls and er "
                "extrapolate. "
                "Consider dr_eff, or restrict both files to a shared covariate range",
                found.thin_share, 100.0 * kept[0], 100.0 * kept[1]);
    ul_add_check(
        correction, "overlap", poor,
        "%.1f%% of rows have few like them in the other file (%g%% or less is wanted). Weighting "
        "leaves in effect %.0f%% of the primary file and %.0f%% of the auxiliary (%g%% or more is "
        "wanted).%s",
        100.0 * found.thin_share, 100.0 * MOST_THIN, 100.0 * kept[0], 100.0 * kept[1],
        100.0 * LEAST_EFFECTIVE,
        poor ? " The overlap is poor, so intervals may be too short." : "");
    if (shifted)
        ul_warn(ctx,
                "The files differ in instrument or covariates (shift_p %s %.2g), so tsiv is biased",
                found.p_value < LEAST_P_SHOWN ? "<" : "=", fmax(found.p_value, LEAST_P_SHOWN));
    if (!isnan(found.p_value))
        ul_add_check(
            correction, "shift", shifted,
            shifted
                ? "The files differ in instrument or covariates (p-value %s). That biases the "
                  "classical estimator; the others allow for it."
                : "The files show no sign of differing in instrument or covariates (p-value %s).",
            ul_p_value(found.p_value).text);
}

/* Under some models tr equals dr on any data, so their agreement is no evidence. */
static void check_coincidence(ul_correction *correction) {
    ul_effect dr = {NAN, NAN}, tr = dr;
    for (size_t e = 0; e < correction->entry_count; e++) {
        const ul_correction_entry *entry = &correction->entries[e];
        if (!entry->term && entry->estimator == &ul_tsiv_corrector.estimators[UL_TSIV_DR])
            dr = entry->effect;
        if (!entry->term && entry->estimator == &ul_tsiv_corrector.estimators[UL_TSIV_TR])
            tr = entry->effect;
    }
    if (fabs(dr.estimate - tr.estimate) <= SAME_ESTIMATE * dr.std_error)
        ul_add_check(correction, "coincidence", false,
                     "The triply and doubly robust estimators are equal here by algebra, since the "
                     "instrument model adds nothing to the outcome terms. Their agreement is no "
                     "evidence for either.");
}

unlurk_status ul_tsiv_diagnose(ul_correction *correction, ul_tsiv_sample *sample,
                               const ul_tsiv_robust_set *sets, ul_tsiv_diagnostics *found) {
    unlurk_context *ctx = sample->ctx;
    const ul_tsiv_study *study = sample->study;
    const ul_tsiv_model *pi = NULL;
    UL_TRY(first_stage_f(ctx, study, &found->first_stage_f));
    const unlurk_status fitted = ul_tsiv_need(sample, UL_TSIV_PI, &pi);
    if (fitted != UNLURK_ERR_NUMERIC)
        UL_TRY(fitted);
    found->overlap = pi ? measure_overlap(study, pi)
                        : (ul_tsiv_overlap){NAN, NAN, {NAN, NAN}, NAN, NAN, .p_value = NAN};

    check_instrument(correction, study, sets, found->first_stage_f);
    if (pi) {
        check_overlap(correction, study, found->overlap);
    } else {
        ul_warn(ctx,
                "Poor overlap: some rows have none like them in the other file, so ts2sls and er "
                "extrapolate and tsiv is biased. Restrict both files to a shared covariate range");
        ul_add_check(
            correction, "overlap", true,
            "Some rows have none like them in the other file, so the overlap cannot be measured.");
    }
    check_coincidence(correction);
    return UNLURK_OK;
}

void ul_tsiv_put_diagnostics(unlurk_context *ctx, const ul_tsiv_study *study,
                             const ul_tsiv_diagnostics *found, json_t *result) {
    const ul_tsiv_overlap *overlap = &found->overlap;
    json_t *diagnostics = ul_put(ctx, result, "diagnostics", json_object());
    ul_put_count(ctx, diagnostics, "n_primary", study->primary);
    ul_put_count(ctx, diagnostics, "n_auxiliary", study->rows - study->primary);
    ul_put_number(ctx, diagnostics, "pi_min", overlap->least);
    ul_put_number(ctx, diagnostics, "pi_max", overlap->greatest);
    ul_put_number(ctx, diagnostics, "first_stage_f", found->first_stage_f);
    ul_put_number(ctx, diagnostics, "ess_primary", overlap->effective[0]);
    ul_put_number(ctx, diagnostics, "ess_auxiliary", overlap->effective[1]);
    ul_put_number(ctx, diagnostics, "thin_share", overlap->thin_share);
    ul_put_number(ctx, diagnostics, "shift_lr", overlap->ratio);
    ul_put_number(ctx, diagnostics, "shift_p", overlap->p_value);
    if (isnan(overlap->least))
        return;
    json_t *bins = ul_put(ctx, result, "overlap", json_array());
    for (size_t bin = 0; bin < UL_TSIV_BINS; bin++) {
        json_t *entry = ul_put(ctx, bins, NULL, json_object());
        ul_put_number(ctx, entry, "low", overlap->low + (double)bin * overlap->width);
        ul_put_number(ctx, entry, "high", overlap->low + (double)(bin + 1) * overlap->width);
        ul_put_count(ctx, entry, "primary", overlap->counts[bin][0]);
        ul_put_count(ctx, entry, "auxiliary", overlap->counts[bin][1]);
    }
}
