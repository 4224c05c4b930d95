/* What negcontrol, mnar and tsiv have in common: named estimators, and the shape of a result. */
#pragma once

#include "host/core/method.h"

enum { UL_MOST_ESTIMATORS = 8, UL_MOST_CHECKS = 6 };

typedef struct {
    const char *name, *description;
} ul_estimator;

/* Both lists end at the first entry with no name. */
typedef struct {
    const ul_method *method;
    size_t tables;
    unsigned design_options; /* the bit, in option_list.h, of its simulation designs */
    ul_estimator estimators[UL_MOST_ESTIMATORS + 1];
    size_t default_count; /* The first so many are reported unless others are named. */
    const char *headline;
    const char *checks[UL_MOST_CHECKS + 1]; /* those whose warnings a simulation counts */
} ul_companion;

extern const ul_companion ul_negcontrol_companion, ul_mnar_companion, ul_tsiv_companion;

/* Places in a method's list of estimators. */
typedef struct {
    size_t count, places[UL_MOST_ESTIMATORS];
} ul_chosen;

unlurk_status ul_choose_estimators(unlurk_context *ctx, const ul_companion *companion,
                                   const unlurk_options *options, ul_chosen *chosen);

/* Refuses the wrong number of tables. */
unlurk_status ul_check_table_count(unlurk_context *ctx, const ul_companion *companion,
                                   const unlurk_data *data);

typedef struct {
    double estimate, std_error;
} ul_effect;

/* Adds the estimate, its standard error, and the normal interval and p-value. */
void ul_put_effect(unlurk_context *ctx, json_t *entry, ul_effect effect, double level);

/* Adds an entry to "estimates", and returns it. `term` names a slope, and is otherwise NULL. */
json_t *ul_add_estimate(unlurk_context *ctx, json_t *result, const ul_estimator *estimator,
                        const char *term);

/* Adds a diagnostic, in words, to "checks". */
void ul_add_check(unlurk_context *ctx, json_t *result, const char *name, bool warned,
                  const char *format, ...) __attribute__((format(printf, 5, 6)));

/* Adds the method's name, its headline estimator, the level, and the command that repeats it. */
void ul_finish_result(unlurk_context *ctx, const ul_companion *companion, const ul_request *request,
                      json_t *result);
