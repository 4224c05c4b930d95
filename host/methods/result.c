/* The public view of a result. */
#include "host/core/method.h"
#include "host/report/files.h"
#include "host/report/render.h"

double unlurk_result_number(const unlurk_result *result, const char *path) {
    return result && path ? ul_number_at(ul_find(result->tree, path), "") : NAN;
}

const char *unlurk_result_text(const unlurk_result *result, const char *path) {
    return result && path ? json_string_value(ul_find(result->tree, path)) : NULL;
}

size_t unlurk_result_count(const unlurk_result *result, const char *path) {
    return result && path ? json_array_size(ul_find(result->tree, path)) : 0;
}

unlurk_status unlurk_result_render(unlurk_context *context, unlurk_result *result,
                                   unlurk_format format, const char **text) {
    if (!result || !text)
        return UL_BAD_CALL(context,
                           "unlurk_result_render needs a result and somewhere to put the text");
    if ((unsigned)format > UNLURK_FORMAT_FIGURES)
        return UL_BAD_CALL(context, "there is no format %d", (int)format);
    void (*const render[])(const json_t *,
                           ul_text *) = {[UNLURK_FORMAT_TEXT] = result->method->text,
                                         [UNLURK_FORMAT_JSON] = ul_json_text,
                                         [UNLURK_FORMAT_CSV] = result->method->csv};
    ul_text_free(&result->rendered);
    const ul_caller_settings caller = ul_enter();
    result->rendered.columns = context ? context->columns : 0;
    if (format == UNLURK_FORMAT_FIGURES)
        ul_figures_json(result->method->report, result->tree, &result->rendered);
    else
        render[format](result->tree, &result->rendered);
    if (format == UNLURK_FORMAT_TEXT)
        ul_notes_text(result->tree, &result->rendered);
    ul_leave(caller);
    if (result->rendered.failed)
        return UL_NO_MEMORY(context);
    *text = ul_text_of(&result->rendered);
    return UNLURK_OK;
}

unlurk_status unlurk_context_plan_report(unlurk_context *context, const char *directory) {
    if (!context || !directory || !*directory)
        return UL_BAD_CALL(context, "unlurk_context_plan_report needs a context and a directory");
    context->check_report = ul_check_fonts;
    return context->place.rank == 0 ? ul_check_directory(context, directory) : UNLURK_OK;
}

unlurk_status unlurk_result_write_report(unlurk_context *context, const unlurk_result *result,
                                         const char *directory) {
    if (!result || !directory || !*directory)
        return UL_BAD_CALL(context, "unlurk_result_write_report needs a result and a directory");
    if (!result->method->report || !result->method->report->page)
        return UL_BAD_CALL(
            context, "%s has no report; analyze, bound, table, sweep and the corrections have one",
            result->method->name);
    const ul_caller_settings caller = ul_enter();
    const unlurk_status status =
        ul_write_report(context, result->tree, result->method->report, directory);
    ul_leave(caller);
    return status;
}
