/* What negcontrol, mnar and tsiv have in common: named estimators. */
#pragma once

#include "host/core/method.h"

enum { UL_MOST_ESTIMATORS = 8, UL_MOST_CHECKS = 7 };

typedef struct {
    const char *name, *description;
} ul_estimator;

typedef struct ul_correction ul_correction;

/* Both lists end at the first entry with no name. */
typedef struct ul_corrector {
    size_t tables;
    unsigned design_options; /* the bit, in option_list.h, of its simulation designs */
    ul_estimator estimators[UL_MOST_ESTIMATORS + 1];
    size_t default_count; /* The first so many are reported unless others are named. */
    const char
        *headlines; /* by commas, in order of preference; "*" is the first that is reported */
    const char *checks[UL_MOST_CHECKS + 1]; /* those whose warnings a simulation counts */
    /* Does all the work, and then adds to a result what only this method has. */
    unlurk_status (*correct)(const ul_request *request, ul_correction *found);
    void (*put_own)(const ul_correction *found, json_t *result);
    void (*put_own_entry)(const ul_correction *found, size_t index, json_t *entry); /* or NULL */
} ul_corrector;

extern const ul_corrector ul_negcontrol_corrector, ul_mnar_corrector, ul_tsiv_corrector;

/* Places in a method's list of estimators. */
typedef struct {
    size_t count, places[UL_MOST_ESTIMATORS];
} ul_chosen;

unlurk_status ul_choose_estimators(unlurk_context *ctx, const ul_corrector *corrector,
                                   const unlurk_options *options, ul_chosen *chosen);
