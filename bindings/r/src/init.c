#include "glue.h"

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

/* The name, placeholder and help of each option of a method, or of any method for NULL. */
static SEXP list_options(SEXP method) {
    const char *name = Rf_isNull(method) ? NULL : CHAR(STRING_ELT(method, 0));
    int count = 0;
    while (unlurk_option_at(name, (size_t)count, NULL, NULL))
        count++;
    SEXP table = PROTECT(Rf_allocMatrix(STRSXP, 3, count));
    for (R_xlen_t i = 0; i < count; i++) {
        const char *parts[3] = {NULL};
        parts[0] = unlurk_option_at(name, (size_t)i, &parts[1], &parts[2]);
        for (R_xlen_t k = 0; k < 3; k++)
            SET_STRING_ELT(table, 3 * i + k, parts[k] ? Rf_mkCharCE(parts[k], CE_UTF8) : NA_STRING);
    }
    UNPROTECT(1);
    return table;
}

static SEXP list_commands(void) {
    R_xlen_t count = 0;
    while (unlurk_command_at((size_t)count))
        count++;
    SEXP names = PROTECT(Rf_allocVector(STRSXP, count));
    for (R_xlen_t i = 0; i < count; i++)
        SET_STRING_ELT(names, i, Rf_mkChar(unlurk_command_at((size_t)i)));
    UNPROTECT(1);
    return names;
}

attribute_visible void R_init_unlurk(DllInfo *library) {
    typedef void (*any_function)(void); /* The one cast that compilers take as meant. */
    static const R_CallMethodDef ROUTINES[] = {
        {"c_list_commands", (DL_FUNC)(any_function)list_commands, 0},
        {"c_list_options", (DL_FUNC)(any_function)list_options, 1},
        {"c_run_method", (DL_FUNC)(any_function)run_method, 6},
        {NULL, NULL, 0}};
    R_registerRoutines(library, NULL, ROUTINES, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
}
