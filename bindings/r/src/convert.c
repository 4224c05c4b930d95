#include "glue.h"

#include <limits.h>

SEXP utf8_string(const char *text) {
    return Rf_ScalarString(text ? Rf_mkCharCE(text, CE_UTF8) : NA_STRING);
}

static const char **texts_of(SEXP strings) {
    const char **texts = (const char **)R_alloc((size_t)Rf_xlength(strings) + 1, sizeof *texts);
    for (R_xlen_t i = 0; i < Rf_xlength(strings); i++)
        texts[i] = CHAR(STRING_ELT(strings, i));
    return texts;
}

static unlurk_status add_factor(unlurk_context *context, unlurk_data *data, const char *name,
                                SEXP factor) {
    const void *const mark = vmaxget();
    SEXP names = PROTECT(Rf_getAttrib(factor, R_LevelsSymbol));
    const size_t rows = (size_t)XLENGTH(factor), level_count = (size_t)Rf_xlength(names);
    const int *from_one = INTEGER(factor);
    int *codes = (int *)R_alloc(rows, sizeof *codes);
    for (size_t i = 0; i < rows; i++)
        codes[i] = from_one[i] == NA_INTEGER ? -1 : from_one[i] - 1;
    const unlurk_status status =
        unlurk_data_add_factor(context, data, name, codes, texts_of(names), level_count);
    UNPROTECT(1);
    vmaxset(mark);
    return status;
}

static unlurk_status add_numbers(unlurk_context *context, unlurk_data *data, const char *name,
                                 SEXP column) {
    unlurk_status status = unlurk_data_add_numbers(context, data, name, REAL(column));
    SEXP values = PROTECT(Rf_getAttrib(column, Rf_install("labels")));
    SEXP names = PROTECT(Rf_getAttrib(values, R_NamesSymbol));
    const size_t count = (size_t)Rf_xlength(names);
    if (status == UNLURK_OK && count > 0)
        status = unlurk_data_label_values(context, data, REAL(values), texts_of(names), count);
    UNPROTECT(2);
    return status;
}

static unlurk_status add_table(unlurk_context *context, unlurk_data *data, SEXP table) {
    const R_xlen_t rows = Rf_asInteger(VECTOR_ELT(table, 0));
    SEXP columns = VECTOR_ELT(table, 1), names = PROTECT(Rf_getAttrib(columns, R_NamesSymbol));
    unlurk_status status = unlurk_data_add_table(context, data, (size_t)rows);
    for (R_xlen_t j = 0; status == UNLURK_OK && j < XLENGTH(columns); j++) {
        SEXP column = VECTOR_ELT(columns, j);
        const char *name = CHAR(STRING_ELT(names, j));
        if (Rf_isString(column))
            status = unlurk_data_skip_column(context, data, name, CHAR(STRING_ELT(column, 0)));
        else if (XLENGTH(column) != rows)
            status = unlurk_data_skip_column(context, data, name,
                                             "does not have a value for each row; make it again");
        else if (Rf_isFactor(column))
            status = add_factor(context, data, name, column);
        else
            status = add_numbers(context, data, name, column);
    }
    UNPROTECT(1);
    return status;
}

unlurk_status add_tables(unlurk_context *context, unlurk_data *data, SEXP tables) {
    unlurk_status status = UNLURK_OK;
    for (R_xlen_t t = 0; status == UNLURK_OK && t < XLENGTH(tables); t++) {
        SEXP table = VECTOR_ELT(tables, t);
        status = Rf_isString(table)
                     ? unlurk_data_add_file(context, data, Rf_translateChar(STRING_ELT(table, 0)))
                     : add_table(context, data, table);
    }
    return status;
}

static SEXP list_of_object(json_t *object) {
    const R_xlen_t count = (R_xlen_t)json_object_size(object);
    SEXP list = PROTECT(Rf_allocVector(VECSXP, count));
    SEXP names = PROTECT(Rf_allocVector(STRSXP, count));
    void *member = json_object_iter(object);
    for (R_xlen_t i = 0; i < count; i++, member = json_object_iter_next(object, member)) {
        SET_STRING_ELT(names, i, Rf_mkCharCE(json_object_iter_key(member), CE_UTF8));
        SET_VECTOR_ELT(list, i, value_of_json(json_object_iter_value(member)));
    }
    Rf_setAttrib(list, R_NamesSymbol, names);
    UNPROTECT(2);
    return list;
}

static SEXP list_of_array(json_t *array) {
    SEXP list = PROTECT(Rf_allocVector(VECSXP, (R_xlen_t)json_array_size(array)));
    for (size_t i = 0; i < json_array_size(array); i++)
        SET_VECTOR_ELT(list, (R_xlen_t)i, value_of_json(json_array_get(array, i)));
    UNPROTECT(1);
    return list;
}

SEXP value_of_json(json_t *json) {
    if (json_is_object(json))
        return list_of_object(json);
    if (json_is_array(json))
        return list_of_array(json);
    if (json_is_string(json))
        return utf8_string(json_string_value(json));
    if (json_is_boolean(json))
        return Rf_ScalarLogical(json_is_true(json));
    if (json_is_integer(json) && json_integer_value(json) <= INT_MAX)
        return Rf_ScalarInteger((int)json_integer_value(json));
    return Rf_ScalarReal(json_is_number(json) ? json_number_value(json) : NA_REAL);
}
