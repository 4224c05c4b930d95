/* Between R and the C API. The R code has checked the types of all that it passes. */
#pragma once

#define R_NO_REMAP
#include <Rinternals.h>
#include <jansson.h>
#include <unlurk/unlurk.h>

/* Each of `tables` is a path, or a list of the number of rows and the named columns. A column is
 * numbers, a factor, or a string that says why it was skipped. */
unlurk_status add_tables(unlurk_context *context, unlurk_data *data, SEXP tables);

/* Objects become named lists, arrays plain lists, and null NA. */
SEXP value_of_json(json_t *json);

SEXP utf8_string(const char *text);

/* Runs `method`, or for "sample" writes one to `outputs`. It gives the status, the error, the
 * result's tree and its text; a result comes with an error if only its report failed. */
SEXP run_method(SEXP method, SEXP operand, SEXP options, SEXP outputs, SEXP progress, SEXP columns);
