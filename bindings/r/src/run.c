/* A call runs on a thread of its own, which never touches R. So R's thread is free to take an
 * interrupt, and the engine gets a new OpenMP team, where R's may not have survived a fork. */
#include "glue.h"

#include <R_ext/Print.h>
#include <R_ext/Utils.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    POLL_NANOSECONDS = 100000000,
    QUIET_POLLS = 7,
    POLLS_TO_STOP = 10,
    LINE_WIDTH = 48,
    MOST_OUTPUTS = 2
};

typedef struct {
    SEXP name, operand, settings, paths;
    char *method, *design, *outputs[MOST_OUTPUTS]; /* copies, since the worker may outlive R's */
    size_t output_count, columns;
    bool shows_progress, has_shown_progress, is_running, has_ended;
    pthread_t worker;

    unlurk_context *context;
    unlurk_data *data;
    unlurk_options *options;
    unlurk_result *result;
    unlurk_status status;
    json_t *tree;
} call;

/* They guard every call's `has_ended`. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t ending = PTHREAD_COND_INITIALIZER;

static unlurk_status compute(call *self) {
    if (!self->design && self->output_count > 0) {
        const unlurk_status status = unlurk_context_plan_report(self->context, self->outputs[0]);
        if (status != UNLURK_OK)
            return status;
    }
    if (!self->design)
        return unlurk_run(self->context, self->method, self->data, self->options, &self->result);
    if (self->output_count > 0)
        return unlurk_write_sample(self->context, self->design, self->options,
                                   (const char *const *)self->outputs, self->output_count);
    return unlurk_simulate(self->context, self->design, self->options, &self->result);
}

static void *work(void *argument) {
    call *self = argument;
    self->status = compute(self);
    if (self->result && self->output_count > 0)
        self->status = unlurk_result_write_report(self->context, self->result, self->outputs[0]);
    pthread_mutex_lock(&lock);
    self->has_ended = true;
    pthread_cond_broadcast(&ending);
    pthread_mutex_unlock(&lock);
    return NULL;
}

/* R's signal handlers must run on R's thread, so other threads and their teams take no signal. */
static bool start_deaf(pthread_t *thread, void *(*routine)(void *), call *self) {
#ifdef SA_RESTART /* Windows has no such signals. */
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const bool started = pthread_create(thread, NULL, routine, self) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
#else
    return pthread_create(thread, NULL, routine, self) == 0;
#endif
}

static void start_worker(call *self) {
    self->is_running = start_deaf(&self->worker, work, self);
    if (!self->is_running)
        Rf_error("cannot start a thread; raise this process's limit on threads or memory");
}

/* Joins the worker if it ends within a poll. */
static bool ends_soon(call *self) {
    struct timespec limit;
    clock_gettime(CLOCK_REALTIME, &limit);
    limit.tv_nsec += POLL_NANOSECONDS;
    limit.tv_sec += limit.tv_nsec / 1000000000;
    limit.tv_nsec %= 1000000000;
    pthread_mutex_lock(&lock);
    if (!self->has_ended)
        pthread_cond_timedwait(&ending, &lock, &limit);
    const bool has_ended = self->has_ended;
    pthread_mutex_unlock(&lock);
    return has_ended && pthread_join(self->worker, NULL) == 0;
}

static void watch_worker(call *self) {
    for (size_t polls = 0; !ends_soon(self); polls++) {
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

static char *copy_of(const char *text) {
    char *copy = strdup(text);
    if (!copy)
        Rf_error("out of memory");
    return copy;
}

static unlurk_status prepare(call *self) {
    self->method = copy_of(CHAR(STRING_ELT(self->name, 0)));
    if (Rf_isString(self->operand))
        self->design = copy_of(CHAR(STRING_ELT(self->operand, 0)));
    for (R_xlen_t i = 0; i < XLENGTH(self->paths) && i < MOST_OUTPUTS; i++)
        self->outputs[self->output_count++] = copy_of(Rf_translateChar(STRING_ELT(self->paths, i)));
    if (unlurk_context_create(&self->context) != UNLURK_OK)
        Rf_error("out of memory");
    unlurk_context_set_columns(self->context, self->columns);
    unlurk_status status = unlurk_context_set_language(self->context, "r");
    if (status == UNLURK_OK)
        status = unlurk_options_create(self->context, &self->options);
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

static SEXP parsed(call *self, unlurk_format format) {
    json_error_t fault;
    const char *text = rendered(self, format);
    json_decref(self->tree);
    self->tree = json_loads(text, 0, &fault);
    if (!self->tree)
        Rf_error("cannot read the result: %s", fault.text);
    return value_of_json(self->tree);
}

static SEXP carry_out(void *argument) {
    call *self = argument;
    self->status = prepare(self);
    if (self->status == UNLURK_OK) {
        start_worker(self);
        watch_worker(self);
    }
    SEXP outcome = PROTECT(
        Rf_mkNamed(VECSXP, (const char *[]){"status", "error", "tree", "text", "figures", ""}));
    SET_VECTOR_ELT(outcome, 0, Rf_ScalarInteger((int)self->status));
    SET_VECTOR_ELT(outcome, 1, utf8_string(unlurk_last_error(self->context)));
    if (self->result) {
        SET_VECTOR_ELT(outcome, 2, parsed(self, UNLURK_FORMAT_JSON));
        SET_VECTOR_ELT(outcome, 4, parsed(self, UNLURK_FORMAT_FIGURES));
        SET_VECTOR_ELT(outcome, 3, utf8_string(rendered(self, UNLURK_FORMAT_TEXT)));
    }
    UNPROTECT(1);
    return outcome;
}

static void *free_call(void *argument) {
    call *self = argument;
    if (self->is_running)
        pthread_join(self->worker, NULL);
    json_decref(self->tree);
    unlurk_result_free(self->result);
    unlurk_options_free(self->options);
    unlurk_data_free(self->data);
    unlurk_context_free(self->context);
    free(self->method);
    free(self->design);
    for (size_t i = 0; i < MOST_OUTPUTS; i++)
        free(self->outputs[i]);
    free(self);
    return NULL;
}

/* R calls this on an error or an interrupt too. A worker that is deep in a factorisation is left to
 * a thread that waits for it. */
static void release(void *argument) {
    call *self = argument;
    pthread_t heir;
    if (self->has_shown_progress)
        REprintf("\r%*s\r", LINE_WIDTH, "");
    unlurk_context_interrupt(self->context);
    for (int polls = 0; self->is_running && polls < POLLS_TO_STOP; polls++)
        self->is_running = !ends_soon(self);
    if (self->is_running && start_deaf(&heir, free_call, self))
        pthread_detach(heir);
    else
        free_call(self);
}

SEXP run_method(SEXP method, SEXP operand, SEXP options, SEXP outputs, SEXP progress,
                SEXP columns) {
    call *self = calloc(1, sizeof *self);
    if (!self)
        Rf_error("out of memory");
    *self = (call){.operand = operand,
                   .settings = options,
                   .name = method,
                   .paths = outputs,
                   .columns = (size_t)Rf_asInteger(columns),
                   .shows_progress = Rf_asLogical(progress) == TRUE};
    return R_ExecWithCleanup(carry_out, self, release, self);
}
