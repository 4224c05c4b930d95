/* The public API, as a binding would use it. */
#include "host/core/json.h"
#include "tests/support/studies.h"

#include <cblas.h>
#include <gsl/gsl_errno.h>
#include <omp.h>
#include <pthread.h>
#include <signal.h>

SUITE(api);

enum { ROWS = 120 };

typedef struct {
    unlurk_context *context;
    unlurk_data *data;
    unlurk_options *options;
    unlurk_result *result;
} session;

static session open_session(void) {
    static const char *const LEVELS[] = {"no", "yes", " yes "};
    double x[ROWS], y[ROWS];
    int z[ROWS];
    ul_generator random = {1, UL_STREAM_SIMULATION, 0, 0};
    UL_TEXT(csv);
    ul_print(&csv, "x,y,z\n");
    for (int i = 0; i < ROWS; i++) {
        x[i] = i == 0 ? NAN : ul_normal(&random);
        y[i] = ul_bernoulli(&random, 0.5);
        z[i] = i == 1 ? -1 : (int)ul_pick(&random, 3);
        ul_print(&csv, "%.17g,%g,%s\n", x[i], y[i], z[i] < 0 ? "" : LEVELS[z[i]]);
    }
    write_text("same.csv", csv.data);
    session s = {0};
    unlurk_context_create(&s.context);
    unlurk_data_create(s.context, &s.data);
    unlurk_options_create(s.context, &s.options);
    cr_assert(!unlurk_data_add_table(s.context, s.data, ROWS) &&
              !unlurk_data_add_numbers(s.context, s.data, "x", x) &&
              !unlurk_data_add_numbers(s.context, s.data, "y", y) &&
              !unlurk_data_add_factor(s.context, s.data, "z", z, LEVELS, 3));
    cr_assert(
        !unlurk_options_set(s.context, s.options, "outcome", "y") &&
        !unlurk_options_set(s.context, s.options, "treatment", "z") &&
        !unlurk_options_set(s.context, s.options, "covariates", "x") &&
        !unlurk_options_set(s.context, s.options, "c-delta", "0:1:3") &&
        !unlurk_options_set_numbers(s.context, s.options, "c-gamma", (double[]){0.1, -2.0}, 2));
    return s;
}

static void close_session(session *s) {
    unlurk_result_free(s->result);
    unlurk_options_free(s->options);
    unlurk_data_free(s->data);
    unlurk_context_free(s->context);
}

static void *run_sweep(void *argument) {
    session *s = argument;
    return unlurk_sweep(s->context, s->data, s->options, &s->result) == UNLURK_OK ? s : NULL;
}

static void own_handler(const char *reason, const char *file, int line, int error) {
    (void)reason, (void)file, (void)line, (void)error;
}

Test(api, columns_in_memory_give_a_files_answer_on_any_thread_and_settings_are_put_back) {
    session sessions[2] = {open_session(), open_session()};
    gsl_set_error_handler(own_handler);
    openblas_set_num_threads(2);
    omp_set_num_threads(3);
    const int blas_threads = openblas_get_num_threads();
    pthread_t other;
    pthread_create(&other, NULL, run_sweep, &sessions[1]);
    cr_expect(run_sweep(&sessions[0]));
    pthread_join(other, NULL);
    cr_expect(gsl_set_error_handler(NULL) == own_handler &&
              openblas_get_num_threads() == blas_threads && omp_get_max_threads() == 3);
    for (int i = 0; i < 2; i++) {
        expect_same_estimates(sessions[i].result,
                              call("sweep same.csv --outcome y --treatment z --covariates x "
                                   "--c-gamma 0.1,-2 --c-delta 0:1:3"),
                              0.0);
        close_session(&sessions[i]);
    }
}

static int cancel_in_time(void *calls_left, const char *stage, double fraction) {
    cr_expect(*stage && fraction >= 0.0 && fraction <= 1.0);
    return --*(int *)calls_left < 0;
}

Test(api, a_call_can_be_cancelled_at_any_point_and_the_context_goes_on) {
    session s = open_session();
    unlurk_options_set(s.context, s.options, "draws", "100");
    unlurk_options_set(s.context, s.options, "bootstrap", "2");
    unlurk_options_set(s.context, s.options, "threads", "1");
    int calls = 0, calls_left = 0;
    unlurk_context_set_progress(s.context, cancel_in_time, &calls_left);
    for (; !run_sweep(&s); calls_left = ++calls)
        cr_assert(!s.result && strcmp(unlurk_last_error(s.context), "interrupted") == 0, "%s",
                  unlurk_last_error(s.context));
    cr_expect(calls > 20 && calls_left == 0);
    close_session(&s);
}

Test(api, another_thread_can_watch_a_call_and_interrupt_it) {
    session s = open_session();
    unlurk_options_set(s.context, s.options, "bootstrap", "1000000");
    cr_expect_str_eq(unlurk_context_stage(s.context, NULL), "starting");
    pthread_t worker;
    pthread_create(&worker, NULL, run_sweep, &s);
    while (!strstr(unlurk_context_stage(s.context, NULL), "bootstrap"))
        sched_yield();
    unlurk_context_interrupt(s.context);
    pthread_join(worker, NULL);
    cr_expect(!s.result && strcmp(unlurk_last_error(s.context), "interrupted") == 0);

    unlurk_options_set(s.context, s.options, "bootstrap", "0");
    cr_expect(run_sweep(&s), "an interrupt ends one call only");
    close_session(&s);
}

Test(api, a_skipped_column_gives_its_reason_only_when_it_is_needed) {
    session s = open_session();
    cr_assert(!unlurk_data_skip_column(s.context, s.data, "visits", "holds lists"));
    cr_expect(run_sweep(&s));
    unlurk_result_free(s.result);
    unlurk_options_set(s.context, s.options, "covariates", "visits");
    cr_expect(!run_sweep(&s));
    cr_expect_str_eq(unlurk_last_error(s.context), "column 'visits' of the table holds lists");
    close_session(&s);
}

Test(api, na_applies_to_columns_in_memory_and_options_for_files_are_refused) {
    session s = open_session();
    unlurk_options *options = NULL;
    unlurk_options_create(s.context, &options);
    unlurk_options_set(s.context, options, "na", "0,1,no,yes");
    for (int blanked = 1; blanked >= 0; blanked--) {
        cr_assert(!unlurk_describe(s.context, s.data, blanked ? options : NULL, &s.result));
        cr_expect_eq(unlurk_result_number(s.result, "columns/0/missing"), 1);
        cr_expect_eq(unlurk_result_number(s.result, "columns/1/missing"), blanked ? ROWS : 0);
        cr_expect_eq(unlurk_result_number(s.result, "columns/2/missing"), blanked ? ROWS : 1);
        unlurk_result_free(s.result);
    }
    unlurk_options_set(s.context, options, "skip", "2");
    cr_expect_eq(unlurk_describe(s.context, s.data, options, &s.result), UNLURK_ERR_ARGUMENT);
    unlurk_options_free(options);
    close_session(&s);
}

Test(api, misuse_is_an_error_not_a_crash) {
    session s = open_session();
    const char *unused = NULL;
    cr_expect_eq(unlurk_fit(NULL, s.data, s.options, &s.result), UNLURK_ERR_ARGUMENT);
    cr_expect_eq(unlurk_sweep(s.context, NULL, s.options, &s.result), UNLURK_ERR_ARGUMENT);
    cr_expect_eq(unlurk_sweep(s.context, s.data, NULL, &s.result), UNLURK_ERR_ARGUMENT);
    cr_expect_eq(unlurk_sweep(s.context, s.data, s.options, NULL), UNLURK_ERR_ARGUMENT);
    cr_expect_eq(unlurk_simulate(s.context, NULL, NULL, &s.result), UNLURK_ERR_ARGUMENT);
    cr_expect_eq(unlurk_options_set_numbers(s.context, s.options, "level", (double[]){NAN}, 1),
                 UNLURK_ERR_ARGUMENT);
    cr_expect_eq(
        unlurk_data_add_factor(s.context, s.data, "f", (int[ROWS]){5}, (const char *[]){"a"}, 1),
        UNLURK_ERR_ARGUMENT);
    cr_expect_eq(
        unlurk_data_add_factor(s.context, s.data, "f", (int[ROWS]){0}, (const char *[]){"\xff"}, 1),
        UNLURK_ERR_DATA);
    cr_expect_eq(unlurk_data_add_table(s.context, s.data, 0), UNLURK_ERR_DATA);
    cr_expect_eq(unlurk_result_render(s.context, NULL, UNLURK_FORMAT_JSON, &unused),
                 UNLURK_ERR_ARGUMENT);
    cr_assert(run_sweep(&s));
    cr_expect(isnan(unlurk_result_number(s.result, "points/99/estimate")) &&
              !unlurk_result_text(s.result, "n/x"));
    cr_expect_eq(unlurk_result_write_report(s.context, s.result, ""), UNLURK_ERR_ARGUMENT);
    close_session(&s);
}

Test(api, numbers_keep_their_labels_and_a_no_that_is_coded_1_is_warned_of) {
    session s = open_session();
    double answers[ROWS];
    for (size_t i = 0; i < ROWS; i++)
        answers[i] = 1.0 + (i % 7 < 3);
    const double values[] = {1.0, 2.0};
    const char *const labels[] = {"yes", "no"};
    cr_expect_eq(unlurk_data_label_values(s.context, s.data, values, labels, 2),
                 UNLURK_ERR_ARGUMENT);
    cr_assert(!unlurk_data_add_numbers(s.context, s.data, "asked", answers) &&
              !unlurk_data_label_values(s.context, s.data, values, labels, 2) &&
              !unlurk_options_set(s.context, s.options, "treatment", "asked") && run_sweep(&s));
    cr_expect_str_eq(unlurk_result_text(s.result, "treatment/one"), "no");
    cr_expect_eq(warnings_with(s.result, "give 'yes' as --treated"), 1);
    close_session(&s);
}

Test(api, in_tests_reading_a_key_that_does_not_exist_is_fatal, .signal = SIGABRT) {
    leave_sandbox();
    ul_number_at(json_pack("{s{sf}}", "tipping", "zero", 1.0), "tipping/zeor");
}

Test(api, commands_are_listed_and_run_by_name) {
    unlurk_context *context = NULL;
    unlurk_result *result = NULL;
    cr_assert_eq(unlurk_context_create(&context), UNLURK_OK);
    cr_expect_str_eq(unlurk_command_at(0), "analyze");
    cr_expect_str_eq(unlurk_command_help("simulate", "takes"), "design");
    cr_expect(!unlurk_command_at(99) && !unlurk_command_help("fti", "takes") &&
              !unlurk_command_help("fit", "output"));
    cr_expect_eq(unlurk_run(context, "fti", NULL, NULL, &result), UNLURK_ERR_ARGUMENT);
    cr_expect_eq(unlurk_run(context, "simulate", NULL, NULL, &result), UNLURK_ERR_ARGUMENT);
    cr_expect_eq(unlurk_run(context, "backends", NULL, NULL, &result), UNLURK_OK);
    cr_expect_str_eq(unlurk_result_text(result, "backends/0/name"), "cpu");
    unlurk_result_free(result);
    unlurk_context_free(context);
}
