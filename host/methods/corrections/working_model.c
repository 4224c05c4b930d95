#include "host/methods/corrections/working_model.h"

#include "host/report/render.h"

/* Of rows times levels. */
enum { COSTLY_CELLS = 5000000, BYTES_A_CELL = 40 };

unlurk_status ul_read_model_terms(ul_correction *correction, ul_option option, const char *may_use,
                                  const ul_terms *rest, ul_working_model *model) {
    unlurk_context *ctx = correction->ctx;
    ul_arena *arena = &correction->arena;
    const unlurk_options *options = correction->options;
    ul_terms *terms = &model->terms;
    *model = (ul_working_model){option, may_use, .given = ul_given(options, option)};
    UL_TRY(
        ul_parse_terms(ctx, arena, ul_option_name(option), ul_option_text(options, option), terms));
    if (!model->given && may_use) {
        UL_ARRAY(ctx, arena, piece, 1, ul_piece);
        *piece = (ul_piece){.column = may_use, .power = 1};
        UL_APPEND(ctx, arena, terms->terms, terms->count, (ul_term){may_use, piece, 1, false});
    }
    for (size_t t = 0; !model->given && rest && t < rest->count; t++)
        UL_APPEND(ctx, arena, terms->terms, terms->count, rest->terms[t]);
    return ul_want_terms(ctx, arena, &correction->wanted, terms);
}

static bool is_among(const char *name, const ul_names *names) {
    for (size_t i = 0; i < names->count; i++)
        if (strcmp(names->names[i], name) == 0)
            return true;
    return false;
}

static unlurk_status refuse_dropped(unlurk_context *ctx, const ul_working_model *model,
                                    const ul_dropped *excused) {
    const ul_names *lists[] = {&model->design.dropped.constant, &model->design.dropped.collinear};
    for (size_t list = 0; list < UL_COUNT(lists); list++) {
        for (size_t i = 0; i < lists[list]->count; i++) {
            const char *name = lists[list]->names[i];
            if (model->given ||
                !(is_among(name, &excused->constant) || is_among(name, &excused->collinear)))
                return UL_BAD_DATA(ctx,
                                   "--%s is collinear on all rows: %s is %s; take it out of %s",
                                   ul_option_name(model->option), name,
                                   list == 0 ? "constant" : "a combination of earlier terms",
                                   model->given ? "that list" : "the covariates");
        }
    }
    return UNLURK_OK;
}

static bool is_same_model(const ul_working_model *one, const ul_working_model *other) {
    bool same = one->no_intercept == other->no_intercept &&
                (one->option == UL_OPT_MODIFIERS) == (other->option == UL_OPT_MODIFIERS) &&
                one->terms.count == other->terms.count;
    for (size_t t = 0; same && t < one->terms.count; t++) {
        const ul_term *a = &one->terms.terms[t], *b = &other->terms.terms[t];
        same = a->count == b->count && strcmp(a->label, b->label) == 0 &&
               strcmp(a->pieces->column, b->pieces->column) == 0;
    }
    return same;
}

/* A column for each level makes the work grow with the square of their count. */
static unlurk_status warn_of_cost(ul_correction *correction, const ul_expansion *expansion) {
    unlurk_context *ctx = correction->ctx;
    UL_TEXT(words);
    UL_TEXT(opening);
    if (expansion->most_levels < ctx->thresholds.absorbed_levels ||
        expansion->most_levels * expansion->rows < COSTLY_CELLS)
        return UNLURK_OK;
    ul_print(&words,
             "A factor of %zu levels makes this route slow, and takes some %.1f GB. With --route "
             "regression it is absorbed",
             expansion->most_levels,
             1e-9 * BYTES_A_CELL * (double)(expansion->most_levels * expansion->rows));
    ul_warn(ctx, "%s", ul_text_of(&words));
    ul_print(&words, ".");
    ul_add_check(correction, "cost", false, "%s", ul_text_of(&words));
    opening.columns = ctx->columns;
    ul_cost_text(ul_text_of(&words), &opening);
    if (ctx->preview && ctx->place.rank == 0 && !opening.failed)
        ctx->preview(ctx->preview_user, ul_text_of(&opening));
    return UNLURK_OK;
}

unlurk_status ul_build_models(ul_correction *correction, const ul_table *table,
                              ul_working_model *models, size_t count) {
    unlurk_context *ctx = correction->ctx;
    ul_arena *arena = &correction->arena;
    for (ul_working_model *model = models; model < models + count; model++) {
        const ul_working_model *twin = models;
        while (!is_same_model(twin, model))
            twin++;
        if (twin < model) {
            model->expansion = twin->expansion;
            model->design = twin->design;
        } else {
            UL_TRY(ul_expand_terms(ctx, arena, table, &model->terms, correction->options,
                                   !model->no_intercept, false, &model->expansion));
            if (model == models)
                UL_TRY(warn_of_cost(correction, &model->expansion));
            if (model->option != UL_OPT_MODIFIERS) /* Their slopes are reported as given. */
                ul_centre_terms(ctx, &model->expansion);
            UL_TRY(ul_design_of(ctx, arena, &model->expansion, NULL, &model->design));
        }
        if (model->design.q.columns >= table->rows)
            return UL_BAD_DATA(
                ctx,
                "%zu usable rows are too few for the terms of --%s; give more rows or fewer terms",
                table->rows, ul_option_name(model->option));
        if (model == models)
            ul_warn_of_dropped(ctx, &model->design.dropped, NULL);
        else
            UL_TRY(refuse_dropped(ctx, model, &models->design.dropped));
    }
    return UNLURK_OK;
}

void ul_put_models(unlurk_context *ctx, json_t *result, const ul_working_model *models,
                   size_t count) {
    json_t *list = ul_put(ctx, result, "models", json_array());
    for (const ul_working_model *model = models; model < models + count; model++) {
        json_t *entry = ul_put(ctx, list, NULL, json_object());
        ul_put_text(ctx, entry, "option", ul_option_name(model->option));
        ul_put_terms(ctx, entry, "terms", &model->terms);
        ul_put(ctx, entry, "intercept", json_boolean(!model->no_intercept));
    }
}

const char *ul_model_column_name(ul_arena *arena, const ul_working_model *model, size_t column) {
    const ul_model_column *source = &model->expansion.columns[model->design.kept[column]];
    return source->term ? ul_cell_name(arena, source->term, source->cell) : "the intercept";
}

unlurk_status ul_refuse_absent_level(unlurk_context *ctx, const ul_working_model *model,
                                     const ul_bound_term *term, const double *weight,
                                     const char *rows) {
    for (size_t piece = 0; term && piece < term->term->count; piece++) {
        const ul_factor *factor = &term->factors[piece];
        UL_TEMPORARY(ctx, present, factor->count, bool);
        for (size_t i = 0; factor->count && i < model->expansion.rows; i++)
            present[factor->codes[i]] |= weight[i] != 0.0;
        for (size_t level = 0; level < factor->count; level++)
            if (!present[level])
                return UL_BAD_DATA(ctx,
                                   "--%s is collinear on %s: none has level '%s' of '%s'; merge "
                                   "that level with another, drop its rows, or take the term out",
                                   ul_option_name(model->option), rows, factor->names[level],
                                   term->columns[piece]->name);
    }
    return UNLURK_OK;
}

unlurk_status ul_check_model_rank(unlurk_context *ctx, const ul_working_model *model,
                                  const double *weight, const char *rows) {
    const size_t p = model->design.q.columns;
    size_t column = 0;
    UL_SCRATCH(scratch);
    ul_schur gram;
    UL_TRY(ul_schur_gram(ctx, &scratch, &model->design.q, weight, &gram));
    ul_choose_columns(&gram, 0.0, UL_COLLINEAR_SHARE);
    /* The basis keeps the order of the terms, so the first column to add nothing is at fault. */
    while (column < p && gram.is_free[column] &&
           pow(gram.factor[column * (p + 1)], 2.0) > UL_COLLINEAR_SHARE * gram.within[0])
        column++;
    if (column == p)
        return UNLURK_OK;
    UL_TRY(ul_refuse_absent_level(
        ctx, model, model->expansion.columns[model->design.kept[column]].term, weight, rows));
    const char *name = ul_model_column_name(&scratch, model, column);
    if (!name)
        return UL_NO_MEMORY(ctx);
    return UL_BAD_DATA(ctx,
                       "--%s is collinear on %s: there %s is constant or a combination of earlier "
                       "terms; give that option a list without it",
                       ul_option_name(model->option), rows, name);
}
