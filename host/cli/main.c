/* The unlurk program. It uses the public API only. */
#include "host/cli/arguments.h"
#include "host/cli/terminal.h"
#include "host/cli/wrapping.h"
#include "host/platform/terminal.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { EXIT_RESULT = 0, EXIT_FAILED = 1, EXIT_WRONG_CALL = 2 };

/* A fit with no root, a sweep with none, or a simulation whose every sample failed. */
static bool found_nothing(const unlurk_result *result) {
    const char *status = unlurk_result_text(result, "status");
    for (size_t i = 0;
         i < unlurk_result_count(result, "points") && !(status && strcmp(status, "ok") == 0); i++) {
        char path[48];
        snprintf(path, sizeof path, "points/%zu/status", i);
        status = unlurk_result_text(result, path);
    }
    return status ? strcmp(status, "ok") != 0
                  : unlurk_result_number(result, "failed") ==
                        unlurk_result_number(result, "replicates");
}

/* In a log it stays on one line, where it can be searched for. */
static void print_message(const char *label, const char *message) {
    if (ul_stderr_is_terminal())
        print_wrapped(stderr, label, (int)strlen(label) + 1, message);
    else
        fprintf(stderr, "%s %s\n", label, message);
}

static void print_remarks(const unlurk_result *result, const char *list, const char *label) {
    for (size_t i = 0; i < unlurk_result_count(result, list); i++) {
        char path[48];
        snprintf(path, sizeof path, "%s/%zu", list, i);
        print_message(label, unlurk_result_text(result, path));
    }
}

static unlurk_status print_result(const invocation *call, unlurk_result *result, size_t previewed) {
    const char *text = NULL;
    const unlurk_status status = unlurk_result_render(call->context, result, call->format, &text);
    if (status == UNLURK_OK)
        print_now(text + previewed);
    if (call->format != UNLURK_FORMAT_TEXT) /* The text holds its own notes. */
        print_remarks(result, "notes", "note:");
    print_remarks(result, "warnings", "warning:");
    return status;
}

/* The report comes first, since printing can wait on a pager, or fail. */
static unlurk_status deliver(const invocation *call, unlurk_result *result, size_t previewed) {
    const unlurk_status written =
        call->output_count > 0 ? unlurk_result_write_report(call->context, result, call->outputs[0])
                               : UNLURK_OK;
    const unlurk_status printed = print_result(call, result, previewed);
    if (written == UNLURK_OK && call->output_count > 0)
        fprintf(stderr, "The report is in %s/report.html\n", call->outputs[0]);
    return printed == UNLURK_OK ? written : printed;
}

/* mpirun and srun --mpi=pmix both set PMIX_RANK; only the count has two names. */
static bool is_one_of_several_ranks(void) {
    const char *count = getenv("OMPI_COMM_WORLD_SIZE");
    if (!count && getenv("PMIX_RANK"))
        count = getenv("SLURM_STEP_NUM_TASKS");
    return count && strcmp(count, "1") != 0;
}

static int run_command(const command *chosen, char **words) {
    invocation call = {.command = chosen};
    unlurk_result *result = NULL;
    unlurk_status status = unlurk_context_create(&call.context);
    if (status == UNLURK_OK && is_one_of_several_ranks())
        status = unlurk_context_join_ranks(call.context);
    if (status == UNLURK_OK)
        status = unlurk_options_create(call.context, &call.options);
    if (status == UNLURK_OK)
        status = unlurk_data_create(call.context, &call.data);
    if (status == UNLURK_OK)
        status = read_arguments(&call, words);
    if (status == UNLURK_OK && chosen->takes_data && call.output_count > 0) {
        ul_outlive_pipes();
        status = unlurk_context_plan_report(call.context, call.outputs[0]);
    }
    unlurk_context_set_columns(call.context, (size_t)text_columns(stdout));
    progress_bar bar = {0};
    if (status == UNLURK_OK) {
        watch_progress(call.context, &bar, call.format == UNLURK_FORMAT_TEXT);
        status = run_method(&call, &result);
        erase_progress(&bar);
        unlurk_context_set_progress(call.context, NULL, NULL);
    }
    const bool reports = unlurk_context_leave_ranks(call.context, status);
    if (*call.repeats && reports)
        print_message("warning:", call.repeats);
    if (status == UNLURK_OK && reports && result)
        status = deliver(&call, result, bar.previewed);
    if (status != UNLURK_OK && reports)
        print_message("unlurk:", *call.error ? call.error : unlurk_last_error(call.context));

    const bool wrong_call = status == UNLURK_ERR_ARGUMENT || status == UNLURK_ERR_DATA;
    const bool failed = status != UNLURK_OK || found_nothing(result);
    unlurk_result_free(result);
    unlurk_data_free(call.data);
    unlurk_options_free(call.options);
    unlurk_context_free(call.context);
    /* A launcher ends all ranks once one fails, which could cut the report short. */
    return !reports     ? EXIT_RESULT
           : wrong_call ? EXIT_WRONG_CALL
           : failed     ? EXIT_FAILED
                        : EXIT_RESULT;
}

static bool has_word(char **words, const char *one, const char *other) {
    for (; *words && strcmp(*words, "--") != 0; words++)
        if (strcmp(*words, one) == 0 || strcmp(*words, other) == 0)
            return true;
    return false;
}

static int run(char **words) {
    if (!*words) {
        print_overview(stderr);
        return EXIT_WRONG_CALL;
    }
    const bool help_command = strcmp(*words, "help") == 0;
    const command chosen = find_command(help_command && words[1] ? words[1] : *words);
    if (help_command || has_word(words, "--help", "-h")) {
        if (chosen.name)
            print_help(&chosen);
        else
            print_overview(stdout);
        return EXIT_RESULT;
    }
    if (has_word(words, "--version", "-V")) {
        printf("unlurk %s\n", unlurk_version());
        return EXIT_RESULT;
    }
    if (chosen.name)
        return run_command(&chosen, words + 1);
    fprintf(stderr, "unlurk: there is no command '%s'; `unlurk --help` lists them\n", *words);
    return EXIT_WRONG_CALL;
}

int main(int count, char **words) {
    ul_prepare_standard_streams();
    ul_dismiss_blas_threads();
    const int status = run(ul_words_of_call(words) + (count > 0));
    print_now("");
    if (output_fault() == 0 || output_fault() == EPIPE) /* A reader may leave when it has enough. */
        return status;
    fprintf(stderr, "unlurk: cannot write to standard output: %s\n",
            output_fault() == ENOSPC ? "the disk is full" : strerror(output_fault()));
    return EXIT_FAILED;
}
