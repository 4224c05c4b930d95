/* A method as the public API runs it, and the result that it leaves. */
#pragma once

#include "host/core/json.h"
#include "host/core/options.h"

typedef struct {
    const unlurk_options *options;
    const unlurk_data *data;  /* for methods that read data */
    const char *design;       /* for simulations */
    const char *const *paths; /* for what writes files */
    size_t path_count;
    const struct ul_method *method; /* as asked for, though another may stand in for it */
} ul_request;

/* The topics of unlurk_command_help(). */
typedef struct {
    const char *operands, *summary, *details, *example;
    const char *output, *output_help; /* what -o names, or NULL */
} ul_help;

#define UL_EXAMPLE_STUDY "study.csv --outcome y --treatment z --covariates x1,x2"
#define UL_SEVERAL_FILES "Several DATA files are imputations of one study; - is standard input."
#define UL_WRITES_REPORT                                                                           \
    .output = "DIR", .output_help = "write the report, figures and tables there"

typedef struct ul_method {
    const char *name;
    unsigned options; /* its bit in option_list.h */
    unlurk_status (*run)(unlurk_context *ctx, const ul_request *request, json_t *result);
    void (*text)(const json_t *result, ul_text *out);
    void (*csv)(const json_t *result, ul_text *out);
    const struct ul_report *report;       /* its figures and the files of -o DIR, or NULL */
    const struct ul_method *for_survival; /* NULL, or what runs in its place with --time */
    unlurk_status (*before_survival)(unlurk_context *ctx, const unlurk_options *options);
    const struct ul_corrector *corrector; /* NULL unless it is a correction */
    ul_help help;
} ul_method;

#define UL_DECLARE_METHOD(CONSTANT, name, takes) extern const ul_method ul_##name##_method;
UL_COMMANDS(UL_DECLARE_METHOD)

struct unlurk_result {
    const ul_method *method;
    json_t *tree;
    ul_text rendered;
};

/* Runs a method with the process set as it needs, and puts the caller's settings back. */
unlurk_status ul_run_method(unlurk_context *ctx, const ul_method *method, ul_request request,
                            unlurk_result **result);

/* Adds "files": how each of the call's files was read. */
void ul_put_files(unlurk_context *ctx, json_t *result);
