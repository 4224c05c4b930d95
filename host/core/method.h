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
} ul_request;

typedef struct {
    const char *name;
    unsigned options; /* its bit in option_list.h */
    unlurk_status (*run)(unlurk_context *ctx, const ul_request *request, json_t *result);
    void (*text)(const json_t *result, ul_text *out);
    void (*csv)(const json_t *result, ul_text *out);
    const struct ul_report_file *report; /* NULL, or the files of -o DIR */
} ul_method;

struct unlurk_result {
    const ul_method *method;
    json_t *tree;
    ul_text rendered;
};

/* Runs a method with the process set as it needs, and puts the caller's settings back. */
unlurk_status ul_run_method(unlurk_context *ctx, const ul_method *method, ul_request request,
                            unlurk_result **result);
