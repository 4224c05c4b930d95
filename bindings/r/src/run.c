/* A call runs on a thread of its own, which never touches R. So R's thread is free to take an
 * interrupt, and the engine gets a new OpenMP team, where R's may not have survived a fork. */
#include "glue.h"

#include <R_ext/Print.h>
#include <R_ext/Utils.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <time.h>

enum { POLL_NANOSECONDS = 100000000, QUIET_POLLS = 7, LINE_WIDTH = 48, MOST_OUTPUTS = 2 };

typedef struct {
    SEXP operand, settings;
    const char *method, *design, *outputs[MOST_OUTPUTS];
    size_t output_count;
    bool shows_progress, has_shown_progress, is_running;
    pthread_t worker;

    unlurk_context *context;
    unlurk_data *data;
    unlurk_options *options;
    unlurk_result *result;
    unlurk_status status;
    json_t *tree;
} call;

static unlurk_status compute(call *self) {
    if (!self->design)
        return unlurk_run(self->context, self->method, self->data, self->options, &self->result);
    if (self->output_count > 0)
        return unlurk_write_sample(self->context, self->design, self->options, self->outputs,
                                   self->output_count);
    return unlurk_simulate(self->context, self->design, self->options, &self->result);
}

static void *work(void *argument) {
    call *self = argument;
    self->status = compute(self);
    if (self->result && self->output_count > 0)
        self->status = unlurk_result_write_report(self->context, self->result, self->outputs[0]);
    return NULL;
}

/* R's signal handlers must run on R's thread, so the worker and its team take no signal. */
static void start_worker(call *self) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    self->is_running = pthread_create(&self->worker, NULL, work, self) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!self->is_running)
        Rf_error("cannot start a thread; raise this process's limit on threads or memory");
}

static bool ends_soon(pthread_t worker) {
    struct timespec limit;
    clock_gettime(CLOCK_REALTIME, &limit);
    limit.tv_nsec += POLL_NANOSECONDS;
    limit.tv_sec += limit.tv_nsec / 1000000000;
    limit.tv_nsec %= 1000000000;
    return pthread_timedjoin_np(worker, NULL, &limit) == 0;
}

static void watch_worker(call *self) {
    for (size_t polls = 0; !ends_soon(self->worker); polls++) {
        if (self->shows_progress && polls >= QUIET_POLLS) {
            double fraction = 0.0;
            const char *stage = unlurk_context_stage(self->context, &fraction);
            char line[LINE_WIDTH];
            snprintf(line, sizeof line, "unlurk: %s %.0f%%", stage, 100.0 * fraction);
            REprintf("\r%-*s", LINE_WIDTH, line);
            self->has_shown_progress = true;
        }
        R_CheckUserInterrupt();
    }
    self->is_running = false;
}

static unlurk_status prepare(call *self) {
    if (unlurk_context_create(&self->context) != UNLURK_OK)
        Rf_error("out of memory");
    unlurk_status status = unlurk_options_create(self->context, &self->options);
    SEXP names = PROTECT(Rf_getAttrib(self->settings, R_NamesSymbol));
    for (R_xlen_t i = 0; status == UNLURK_OK && i < XLENGTH(self->settings); i++)
        status = unlurk_options_set(self->context, self->options, CHAR(STRING_ELT(names, i)),
                                    CHAR(STRING_ELT(self->settings, i)));
    UNPROTECT(1);
    if (status == UNLURK_OK)
        status = unlurk_data_create(self->context, &self->data);
    if (status == UNLURK_OK && !self->design)
        status = add_tables(self->context, self->data, self->operand);
    return status;
}

static const char *rendered(call *self, unlurk_format format) {
    const char *text = NULL;
    if (unlurk_result_render(self->context, self->result, format, &text) != UNLURK_OK)
        Rf_error("%s", unlurk_last_error(self->context));
    return text;
}

static SEXP carry_out(void *argument) {
    call *self = argument;
    self->status = prepare(self);
    if (self->status == UNLURK_OK) {
        start_worker(self);
        watch_worker(self);
    }
    SEXP outcome =
        PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"status", "error", "tree", "text", ""}));
    SET_VECTOR_ELT(outcome, 0, Rf_ScalarInteger((int)self->status));
    SET_VECTOR_ELT(outcome, 1, utf8_string(unlurk_last_error(self->context)));
    if (self->result) {
        json_error_t fault;
        self->tree = json_loads(rendered(self, UNLURK_FORMAT_JSON), 0, &fault);
        if (!self->tree)
            Rf_error("cannot read the result: %s", fault.text);
        SET_VECTOR_ELT(outcome, 2, value_of_json(self->tree));
        SET_VECTOR_ELT(outcome, 3, utf8_string(rendered(self, UNLURK_FORMAT_TEXT)));
    }
    UNPROTECT(1);
    return outcome;
}

/* R calls this on an error or an interrupt too. */
static void release(void *argument) {
    call *self = argument;
    if (self->is_running) {
        unlurk_context_interrupt(self->context);
        pthread_join(self->worker, NULL);
    }
    json_decref(self->tree);
    unlurk_result_free(self->result);
    unlurk_options_free(self->options);
    unlurk_data_free(self->data);
    unlurk_context_free(self->context);
    if (self->has_shown_progress)
        REprintf("\r%*s\r", LINE_WIDTH, "");
}

SEXP run_method(SEXP method, SEXP operand, SEXP options, SEXP outputs, SEXP progress) {
    call self = {.operand = operand,
                 .settings = options,
                 .method = CHAR(STRING_ELT(method, 0)),
                 .design = Rf_isString(operand) ? CHAR(STRING_ELT(operand, 0)) : NULL,
                 .shows_progress = Rf_asLogical(progress) == TRUE};
    for (R_xlen_t i = 0; i < XLENGTH(outputs) && i < MOST_OUTPUTS; i++)
        self.outputs[self.output_count++] = Rf_translateChar(STRING_ELT(outputs, i));
    return R_ExecWithCleanup(carry_out, &self, release, &self);
}
