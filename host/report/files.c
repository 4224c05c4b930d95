#include "host/report/files.h"

#include "host/core/output_file.h"
#include "host/report/latex.h"

typedef enum { PAGE, RESULT, TABLES, PARAGRAPHS, SCRIPT, SHEET, SVG, PDF } file_kind;

typedef struct {
    char name[32];
    file_kind kind;
    size_t index; /* of the sheet or the figure */
} listed_file;

enum { MOST_FILES = SHEET + UL_MOST_SHEETS + 2 * UL_MOST_FIGURES };

typedef struct {
    size_t count;
    listed_file files[MOST_FILES];
} file_list;

static void add_file(file_list *list, const char *name, const char *ending, file_kind kind,
                     size_t index) {
    listed_file *file = &list->files[list->count++];
    *file = (listed_file){.kind = kind, .index = index};
    snprintf(file->name, sizeof file->name, "%s%s", name, ending);
}

/* With no result, all that the report can have. */
static file_list list_files(const ul_report *report, const json_t *result) {
    static const char *const NAMES[SHEET] = {"report.html", "result.json", "table.tex",
                                             "methods.txt", "reproduce.sh"};
    file_list list = {0};
    for (file_kind kind = PAGE; kind < SHEET; kind++)
        add_file(&list, NAMES[kind], "", kind, 0);
    for (size_t k = 0; report->sheets[k].name; k++)
        if (!result || !report->sheets[k].needs || ul_find(result, report->sheets[k].needs))
            add_file(&list, report->sheets[k].name, "", SHEET, k);
    for (size_t k = 0; report->figures[k]; k++) {
        if (result && !ul_figure_suits(report->figures[k], result))
            continue;
        add_file(&list, report->figures[k]->name, ".svg", SVG, k);
        if (ul_pdf_writer || !result)
            add_file(&list, report->figures[k]->name, ".pdf", PDF, k);
    }
    return list;
}

static void write_script(const json_t *result, ul_text *out) {
    ul_print(out,
             "#!/bin/sh\n# Repeats the analysis, made with unlurk %s, into the directory given "
             "(report).\n"
             "# %s\nexec %s -o \"${1:-report}\"\n",
             ul_text_at(result, "version"),
             ul_find(result, "files/0") ? "Run it from where the analysis was run."
             : !ul_find(result, "n") && !ul_find(result, "rows")
                 ? "It needs no data."
                 : "The data was in memory. Save it, and put its path for DATA.",
             ul_text_at(result, "command"));
}

static void render(const ul_report *report, const listed_file *file, const json_t *result,
                   ul_text *out) {
    json_auto_t *figure =
        file->kind >= SVG ? ul_describe_figure(report->figures[file->index], result) : NULL;
    switch (file->kind) {
    case PAGE:
        report->page(result, out);
        break;
    case RESULT:
        ul_json_text(result, out);
        break;
    case TABLES:
        ul_tables_latex(report->tables, result, out);
        break;
    case PARAGRAPHS:
        ul_paragraphs_text(report->paragraphs, result, out);
        break;
    case SCRIPT:
        write_script(result, out);
        break;
    case SHEET:
        report->sheets[file->index].render(result, out);
        break;
    case SVG:
    case PDF:
        out->failed |= !figure;
        if (figure)
            (file->kind == SVG ? ul_figure_svg : ul_pdf_writer->write)(figure, out);
    }
}

static bool is_input(const json_t *result, const char *path) {
    UL_EACH_AT (input, result, "files")
        if (ul_is_same_file(path, ul_text_at(input, "file")))
            return true;
    return false;
}

static unlurk_status write_file(unlurk_context *ctx, const json_t *result, const ul_report *report,
                                const listed_file *file, const char *path, ul_output *output) {
    if (!path)
        return UL_NO_MEMORY(ctx);
    if (is_input(result, path))
        return UL_BAD_CALL(
            ctx, "the report would overwrite the data file %s; choose another directory", path);
    UL_TEXT(content);
    render(report, file, result, &content);
    if (content.failed)
        return UL_FAIL(ctx, UNLURK_ERR_OUTPUT,
                       "cannot make %s: memory ran out, or there is no font", path);
    UL_TRY(ul_output_open(ctx, path, output));
    return ul_output_write(ctx, output, &content);
}

/* The files of the report that is there, as its result.json tells. None if that is not ours. */
static file_list list_earlier_files(const char *path) {
    FILE *file = path && ul_is_regular_file(path) ? ul_open_input(path) : NULL;
    json_auto_t *earlier = file ? json_loadf(file, 0, NULL) : NULL;
    if (file)
        fclose(file);
    const char *command = json_string_value(ul_find(earlier, "command"));
    if (!command || strncmp(command, "unlurk ", strlen("unlurk ")) != 0)
        return (file_list){0};
    return list_files(ul_find(earlier, "source")       ? &ul_bound_report
                      : ul_find(earlier, "rows")       ? &ul_table_report
                      : ul_find(earlier, "tipping")    ? &ul_analysis_report
                      : ul_find(earlier, "points")     ? &ul_sweep_report
                      : ul_find(earlier, "instrument") ? &ul_two_sample_report
                                                       : &ul_correction_report,
                      NULL);
}

/* With no report in the directory, a file that has one of our names is somebody's own. */
static unlurk_status set_aside(unlurk_context *ctx, const char *path) {
    UL_SCRATCH(scratch);
    if (!path || !ul_is_regular_file(path))
        return UNLURK_OK;
    const char *kept = path;
    while (kept && ul_is_same_file(kept, kept))
        kept = ul_format(&scratch, "%s~", kept);
    if (!kept || ul_rename(path, kept) != 0)
        return UL_FAIL(ctx, UNLURK_ERR_OUTPUT,
                       "the report would overwrite %s; choose another directory", path);

    return UNLURK_OK;
}

static void remove_leftovers(const json_t *result, const char *directory, const file_list *earlier,
                             const file_list *written) {
    UL_SCRATCH(scratch);
    for (const listed_file *file = earlier->files; file < earlier->files + earlier->count; file++) {
        size_t k = 0;
        while (k < written->count && strcmp(written->files[k].name, file->name) != 0)
            k++;
        const char *path = ul_format(&scratch, "%s/%s", directory, file->name);
        if (k == written->count && path && ul_is_regular_file(path) && !is_input(result, path))
            ul_remove(path);
    }
}

unlurk_status ul_write_report(unlurk_context *ctx, const json_t *result, const ul_report *report,
                              const char *directory) {
    UL_SCRATCH(scratch);
    const file_list list = list_files(report, result),
                    earlier = list_earlier_files(ul_format(&scratch, "%s/result.json", directory));
    UL_TEMPORARY(ctx, outputs, list.count, ul_output);
    char *path = NULL;
    UL_KEEP(ctx, path, ul_format(&scratch, "%s/", directory));
    const bool existed = ul_is_same_file(directory, directory);
    const int fault = ul_make_directories(path);
    if (fault)
        return UL_FAIL(ctx, UNLURK_ERR_OUTPUT, "cannot make the directory %s: %s", path,
                       ul_fault_words(fault));
    unlurk_status status = UNLURK_OK;
    for (size_t i = 0; i < list.count && status == UNLURK_OK; i++)
        status =
            write_file(ctx, result, report, &list.files[i],
                       ul_format(&scratch, "%s/%s", directory, list.files[i].name), &outputs[i]);
    for (size_t i = 0; earlier.count == 0 && i < list.count && status == UNLURK_OK; i++)
        status = set_aside(ctx, ul_format(&scratch, "%s/%s", directory, list.files[i].name));
    status = ul_outputs_finish(ctx, outputs, list.count, status);
    if (status == UNLURK_OK)
        remove_leftovers(result, directory, &earlier, &list);
    else if (!existed)
        ul_remove(directory);
    return status;
}

unlurk_status ul_check_directory(unlurk_context *ctx, const char *directory) {
    const int fault = ul_try_directory(directory);
    if (fault)
        return UL_FAIL(ctx, UNLURK_ERR_OUTPUT, "cannot write the report to %s: %s%s", directory,
                       ul_fault_words(fault),
                       strchr(ul_fault_words(fault), ';') ? "" : "; choose another directory");
    return UNLURK_OK;
}

void ul_figures_json(const ul_report *report, const json_t *result, ul_text *out) {
    json_auto_t *all = json_object();
    for (size_t k = 0; report && report->figures[k]; k++)
        if (ul_figure_suits(report->figures[k], result))
            out->failed |= json_object_set_new(all, report->figures[k]->name,
                                               ul_describe_figure(report->figures[k], result)) != 0;
    out->failed |= !all;
    if (!out->failed)
        ul_json_text(all, out);
}

void ul_check_fonts(unlurk_context *ctx, const json_t *result, const ul_report *report) {
    UL_TEXT(figures);
    UL_TEXT(lacking);
    if (!ul_pdf_writer) {
        ul_note(ctx, "the figures are SVG alone, since this unlurk was built without Cairo, which "
                     "writes PDF");
        return;
    }
    ul_figures_json(report, result, &figures);
    ul_pdf_writer->list_undrawable(ul_text_of(&figures), &lacking);
    if (lacking.length > 0)
        ul_warn(ctx,
                "the PDF figures' font lacks the script of '%s', which shows there as boxes; use "
                "the SVG figures, or give other words with --labels",
                ul_text_of(&lacking));
}
