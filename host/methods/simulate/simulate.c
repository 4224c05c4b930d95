/* The simulate method: one sample of a design as a file, or the Monte Carlo study of many. */
#include "host/core/output_file.h"
#include "host/methods/simulate/designs.h"
#include "host/report/render.h"
#include "host/report/report.h"

static const ul_simulation *const DESIGNS[] = {ul_sensitivity_designs, ul_negcontrol_designs,
                                               ul_mnar_designs, ul_tsiv_designs};

static unlurk_status find_design(unlurk_context *ctx, const ul_request *request,
                                 const ul_simulation **found) {
    const char *name = request->design;
    UL_TEXT(names);
    for (size_t i = 0; i < UL_COUNT(DESIGNS); i++) {
        for (*found = DESIGNS[i]; (*found)->name; ++*found) {
            const ul_corrector *corrector = (*found)->corrector;
            const unsigned own = corrector ? corrector->design_options : UL_SENSITIVITY_DESIGN;
            if (name && strcmp((*found)->name, name) == 0)
                return ul_check_options(ctx, request->options, UL_SIMULATE | own, name);
            ul_print(&names, "%s%s", names.length ? ", " : "", (*found)->name);
        }
    }
    return UL_BAD_CALL(ctx, "there is no design '%s'; choose one of %s", name ? name : "",
                       ul_text_of(&names));
}

static unlurk_status write_rows(unlurk_context *ctx, const ul_simulation *design,
                                const unlurk_options *options, ul_output *outputs) {
    const size_t rows = ul_option_count(options, UL_OPT_N);
    ul_generator random = ul_sample_generator(options, 0);
    for (size_t t = 0; t < ul_sample_table_count(design); t++)
        fprintf(outputs[t].stream, "%s\n", design->columns[t]);
    for (size_t i = 0; i < rows; i++) {
        double row[UL_MAX_DESIGN_COLUMNS];
        const int home = design->draw_row(design, &random, row);
        const char *names = home < 0 ? NULL : design->columns[home];
        const double *value = row;
        for (ul_span name; ul_next_item(&names, ',', &name); value++)
            fprintf(outputs[home].stream, "%s%c", isnan(*value) ? "NA" : ul_exact(*value).text,
                    names ? ',' : '\n');
        if (i % 4096 == 0)
            UL_TRY(ul_progress(ctx, "writing", i, rows));
    }
    return UNLURK_OK;
}

static unlurk_status run_write(unlurk_context *ctx, const ul_request *request, json_t *result) {
    (void)result;
    const ul_simulation *design = NULL;
    UL_TRY(find_design(ctx, request, &design));
    if (ul_given(request->options, UL_OPT_REPLICATES))
        return UL_BAD_CALL(
            ctx, "give either -o FILE, for one sample, or --replicates, for the Monte Carlo study");
    if (!request->paths || request->path_count != ul_sample_table_count(design))
        return UL_BAD_CALL(ctx, "design %s writes %s", design->name,
                           ul_sample_table_count(design) == 1 ? "one file; give -o once"
                                                              : "two files; give -o twice");
    if (ctx->place.rank > 0)
        return UNLURK_OK;
    ul_output outputs[UL_MAX_DESIGN_TABLES] = {0};
    unlurk_status status = UNLURK_OK;
    for (size_t t = 0; t < request->path_count && status == UNLURK_OK; t++)
        status = ul_output_open(ctx, request->paths[t], &outputs[t]);
    if (status == UNLURK_OK)
        status = write_rows(ctx, design, request->options, outputs);
    return ul_outputs_finish(ctx, outputs, request->path_count, status);
}

unlurk_status unlurk_write_sample(unlurk_context *context, const char *design,
                                  const unlurk_options *options, const char *const *paths,
                                  size_t path_count) {
    static const ul_method METHOD = {
        .name = "simulate", .options = UL_SOME_DESIGN, .run = run_write};
    unlurk_result *unused = NULL;
    const ul_request request = {
        .options = options, .design = design, .paths = paths, .path_count = path_count};
    const unlurk_status status = ul_run_method(context, &METHOD, request, &unused);
    unlurk_result_free(unused);
    return status;
}

static unlurk_status run_study(unlurk_context *ctx, const ul_request *request, json_t *result) {
    const unlurk_options *options = request->options;
    const ul_simulation *design = NULL;
    UL_TRY(find_design(ctx, request, &design));
    if (!ul_given(options, UL_OPT_REPLICATES))
        return UL_BAD_CALL(
            ctx, "give -o FILE to write one sample, or --replicates to run the Monte Carlo study");
    return (design->corrector ? ul_study_correction : ul_study_sensitivity)(ctx, design, options,
                                                                            result);
}

const ul_method ul_simulate_method = {
    .name = "simulate",
    .options = UL_SOME_DESIGN,
    .run = run_study,
    .text = ul_simulate_text,
    .csv = ul_simulate_csv,
    .report = &ul_simulation_report,
    .help =
        {.operands = "DESIGN",
         .output = "FILE",
         .output_help = "write one sample as CSV; - is standard output",
         .summary = "write a sample of a design, or run its Monte Carlo study",
         .details =
             "DESIGN is worst-u, binary-u, beta-u, dependent-beta, dependent-normal or "
             "gaussian-y;\n"
             "negcontrol or negcontrol-2 to -5; mnar-a to -d, mnar-weak or mnar-d-wrong; tsiv or\n"
             "tsiv-2 to -5, which take -o twice. A design takes only its own method's options.",
         .example = "unlurk simulate beta-u --n 2000 -o study.csv"},
};
