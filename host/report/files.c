#include "host/report/files.h"
#include "host/core/output_file.h"
#include "host/report/figures/canvas.h"

void ul_command_script(const json_t *result, ul_text *out) {
    ul_print(out,
             "#!/bin/sh\n# Repeats the analysis, made with unlurk %s, into the directory given "
             "(report).\n"
             "# %s\nexec %s -o \"${1:-report}\"\n",
             ul_text_at(result, "version"),
             ul_find(result, "files/0") ? "Run it from where the analysis was run."
             : !ul_find(result, "n")
                 ? "It needs no data."
                 : "The data was in memory. Save it, and put its path for DATA.",
             ul_text_at(result, "command"));
}

static unlurk_status make_directories(unlurk_context *ctx, ul_arena *arena, const char *directory) {
    char *path = NULL;
    UL_KEEP(ctx, path, ul_format(arena, "%s/", directory));
    const int fault = ul_make_directories(path);
    return fault ? UL_FAIL(ctx, UNLURK_ERR_OUTPUT, "cannot make the directory %s: %s", path,
                           strerror(fault))
                 : UNLURK_OK;
}

static unlurk_status write_file(unlurk_context *ctx, const json_t *result,
                                const ul_report_file *file, const char *path, ul_output *output) {
    if (!path)
        return UL_NO_MEMORY(ctx);
    UL_EACH_AT (input, result, "files")
        if (ul_is_same_file(path, ul_text_at(input, "file")))
            return UL_BAD_CALL(
                ctx, "the report would overwrite the data file %s; choose another directory", path);
    UL_TEXT(content);
    file->render(result, &content);
    if (content.failed)
        return UL_FAIL(ctx, UNLURK_ERR_OUTPUT,
                       "cannot make %s: memory ran out, or there is no font", path);
    UL_TRY(ul_output_open(ctx, path, output));
    fwrite(ul_text_of(&content), 1, content.length, output->stream);
    return UNLURK_OK;
}

unlurk_status ul_write_report(unlurk_context *ctx, const json_t *result,
                              const ul_report_file *files, const char *directory) {
    UL_SCRATCH(scratch);
    size_t count = 0;
    while (files[count].name)
        count++;
    UL_TEMPORARY(ctx, outputs, count, ul_output);
    unlurk_status status = make_directories(ctx, &scratch, directory);
    for (size_t i = 0; i < count && status == UNLURK_OK; i++)
        status = write_file(ctx, result, &files[i],
                            ul_format(&scratch, "%s/%s", directory, files[i].name), &outputs[i]);
    return ul_outputs_finish(ctx, outputs, count, status);
}

unlurk_status ul_check_directory(unlurk_context *ctx, const char *directory) {
    const int fault = ul_try_directory(directory);
    if (fault)
        return UL_FAIL(ctx, UNLURK_ERR_OUTPUT,
                       "cannot write the report to %s: %s; choose another directory", directory,
                       strerror(fault));
    return UNLURK_OK;
}

void ul_check_fonts(unlurk_context *ctx, const json_t *result, const ul_report_file *files) {
    UL_TEXT(figures);
    UL_TEXT(lacking);
    for (const ul_report_file *file = files; file->name; file++)
        if (strstr(file->name, ".svg"))
            file->render(result, &figures);
    ul_list_undrawable(ul_text_of(&figures), &lacking);
    if (lacking.length > 0)
        ul_warn(ctx,
                "the PDF figures' font lacks the script of '%s', which shows there as boxes; use "
                "the SVG figures, or rename the columns",
                ul_text_of(&lacking));
}
