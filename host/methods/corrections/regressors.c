#include "host/methods/corrections/regressors.h"

#include "host/methods/corrections/roles.h"

#include <cblas.h>
#include <gsl/gsl_statistics_double.h>

/* Variances multiply several such numbers. */
static const double LARGEST_SCALE = 1e70;

/* Returns the divisor, which is the root mean square that is left, or 0 for a constant. */
static double standardise(double *values, size_t rows, bool centres) {
    double least = 0.0, greatest = 0.0;
    gsl_stats_minmax(&least, &greatest, values, 1, rows);
    if (centres)
        ul_centre_values(values, NULL, rows, values);
    if (least == greatest)
        memset(values, 0, rows * sizeof *values);
    const double scale = cblas_dnrm2((int)rows, values, 1) / sqrt((double)rows);
    for (size_t i = 0; scale > 0.0 && i < rows; i++)
        values[i] /= scale;
    return scale;
}

static unlurk_status check_scale(unlurk_context *ctx, const char *name, double scale) {
    return scale == 0.0 || (scale < LARGEST_SCALE && scale > 1.0 / LARGEST_SCALE)
               ? UNLURK_OK
               : UL_BAD_DATA(ctx, "'%s' is too %s to compute with; rescale it", name,
                             scale < 1.0 ? "small" : "large");
}

static unlurk_status open_file(const ul_reduced_forms *forms, const unlurk_options *options,
                               const ul_terms *covariates, ul_form_file *file) {
    unlurk_context *ctx = forms->ctx;
    const double *weight = forms->survey->weight;
    UL_TRY(ul_expand_terms(ctx, forms->arena, file->table, covariates, options, true, true,
                           &file->expansion));
    ul_centre_terms(ctx, &file->expansion);
    UL_TRY(ul_design_of(ctx, forms->arena, &file->expansion, weight ? weight + file->first : NULL,
                        &file->covariates));
    ul_warn_of_dropped(ctx, &file->covariates.dropped,
                       forms->file_count > 1 ? file->table->source : NULL);
    return UNLURK_OK;
}

/* Marks the regressors that add something, in one file, to its covariates and the earlier ones. */
static unlurk_status find_free(const ul_reduced_forms *forms, const ul_form_file *file,
                               bool *is_free) {
    UL_SCRATCH(scratch);
    UL_TEMPORARY(forms->ctx, zeros, file->table->rows, double);
    const ul_reduced_form nothing = {.family = UL_GAUSSIAN, .file = file, .y = zeros};
    const ul_form_design design = {forms, &nothing};
    const ul_glm glm = ul_glm_of_form(&design, forms->survey->weight);
    ul_fit fit;
    UL_TRY(ul_start_glm(forms->ctx, &scratch, &glm, &fit));
    fit.is_warm = true;
    UL_TRY(ul_fit_glm(forms->ctx, &glm, &fit));
    memcpy(is_free, fit.information.is_free + glm.columns - forms->k, forms->k);
    return UNLURK_OK;
}

static unlurk_status refuse_regressor(const ul_reduced_forms *forms, const ul_form_file *file,
                                      const ul_working_model *list, const ul_model_column *column) {
    UL_TEMPORARY(forms->ctx, in_file, forms->regressors.rows, double);
    UL_TEXT(rows);
    const char *name = NULL;
    ul_print(&rows, "the rows of %s", file->table->source);
    for (size_t i = 0; i < file->table->rows; i++)
        in_file[file->first + i] = 1.0;
    UL_TRY(ul_refuse_absent_level(forms->ctx, list, column->term, in_file, ul_text_of(&rows)));
    UL_KEEP(forms->ctx, name, ul_cell_name(forms->arena, column->term, column->cell));
    return UL_BAD_DATA(forms->ctx,
                       "--%s is collinear on %s: there %s is constant, or a combination of the "
                       "covariates%s and earlier terms; take it out",
                       ul_option_name(list->option), ul_text_of(&rows), name,
                       forms->file_count > 1 ? "" : ", the treatment");
}

/* A factor's first level, and a cell that no row has, are dropped where no file needs them. */
static unlurk_status choose_regressors(ul_reduced_forms *forms, const ul_response *leading,
                                       const ul_working_model *list) {
    const size_t all = forms->k, last = forms->file_count - 1, lead = leading != NULL;
    UL_TEMPORARY(forms->ctx, is_free, 2 * all, bool);
    for (size_t f = 0; f <= last; f++) {
        const ul_form_file *file = &forms->files[f];
        if (ul_width(&file->covariates.q) + all >= file->table->rows)
            return UL_BAD_DATA(forms->ctx,
                               "the %zu usable rows of %s are too few for the covariates and --%s; "
                               "give more rows or fewer terms",
                               file->table->rows, file->table->source,
                               ul_option_name(list->option));
        UL_TRY(find_free(forms, file, is_free + f * all));
    }
    if (leading && !*is_free)
        return UL_BAD_DATA(forms->ctx,
                           "the covariates decide the treatment '%s', so its effect cannot be told "
                           "from theirs; take out those that do",
                           leading->label);
    forms->k = lead;
    for (size_t j = lead; j < all; j++) {
        const ul_model_column *column = &list->expansion.columns[j - lead + 1];
        const bool in_first = is_free[j], in_last = is_free[last * all + j],
                   is_idle = column->spare || (forms->scales[j] == 0.0 && column->term->cells > 1);
        if (!in_first && !in_last && is_idle)
            continue;
        if (!in_first || !in_last)
            return refuse_regressor(forms, &forms->files[in_first], list, column);
        memmove(ul_column_of(&forms->regressors, forms->k), ul_column_of(&forms->regressors, j),
                forms->regressors.rows * sizeof(double));
        forms->scales[forms->k++] = forms->scales[j];
    }
    forms->regressors.columns = forms->k;
    return forms->k > lead
               ? UNLURK_OK
               : refuse_regressor(forms, forms->files, list, list->expansion.columns + 1);
}

unlurk_status ul_open_forms(ul_correction *correction, const ul_table *tables, size_t count,
                            const ul_terms *covariates, const ul_response *leading,
                            const ul_working_model *list, ul_reduced_forms *forms) {
    unlurk_context *ctx = correction->ctx;
    const size_t rows = ul_survey_rows(&correction->survey), lead = leading != NULL;
    forms->ctx = ctx;
    forms->survey = &correction->survey;
    forms->file_count = count;
    forms->k = lead + list->expansion.column_count - 1;
    for (size_t f = 0; f < count; f++) {
        forms->files[f] = (ul_form_file){.table = &tables[f], .first = f * tables->rows};
        UL_TRY(open_file(forms, correction->options, covariates, &forms->files[f]));
    }
    UL_TRY(ul_new_matrix(ctx, forms->arena, rows, forms->k, &forms->regressors));
    UL_NEW(ctx, forms->arena, forms->scales, forms->k);
#pragma omp parallel for schedule(dynamic) num_threads(ul_threads_for_rows(ctx, rows))
    for (size_t j = 0; j < forms->k; j++) {
        double *values = ul_column_of(&forms->regressors, j);
        if (j < lead)
            memcpy(values, leading->values, rows * sizeof *values);
        else
            ul_fill_column(&list->expansion.columns[j - lead + 1], UL_AS_OBSERVED, rows, values);
        forms->scales[j] = standardise(values, rows, true);
    }
    for (size_t j = 0; j < forms->k; j++)
        UL_TRY(check_scale(ctx,
                           j < lead ? leading->label
                                    : list->expansion.columns[j - lead + 1].term->term->label,
                           forms->scales[j]));
    return choose_regressors(forms, leading, list);
}

unlurk_status ul_add_form(ul_reduced_forms *forms, ul_reduced_form form) {
    const size_t rows = form.file->table->rows;
    const double *given = form.y;
    UL_COPY(forms->ctx, forms->arena, form.y, given, rows);
    for (size_t i = 0; form.family == UL_POISSON && i < rows; i++)
        if (given[i] < 0.0)
            return UL_BAD_DATA(forms->ctx,
                               "the %s '%s' holds %g, but the poisson family takes no negative "
                               "value; use gaussian",
                               form.role, form.name, given[i]);
    const double scale =
        form.family == UL_LOGIT ? 1.0 : standardise(form.y, rows, form.family == UL_GAUSSIAN);
    if (scale == 0.0)
        return UL_BAD_DATA(forms->ctx, "the %s '%s' is constant; choose one that varies", form.role,
                           form.name);
    UL_TRY(check_scale(forms->ctx, form.name, scale));
    form.scale =
        form.family == UL_GAUSSIAN ? scale : 1.0; /* A log link moves it to the intercept. */
    UL_APPEND(forms->ctx, forms->arena, forms->forms, forms->count, form);
    return UNLURK_OK;
}
