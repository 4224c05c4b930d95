/* What negcontrol, mnar or tsiv finds, and the result that is written from it. */
#pragma once

#include "host/inference/bootstrap.h"
#include "host/inference/intervals.h"
#include "host/methods/corrections/corrector.h"
#include "host/methods/corrections/survey.h"

/* An F statistic under this marks weak controls or instruments. */
enum { UL_ENOUGH_STRENGTH = 10 };

/* A confidence set that holds however weak they are. */
typedef struct {
    double strength;
    const char *shape; /* "interval", "two_rays", "whole_line", or NULL if there is none */
    double low, high;  /* NaN for the whole line */
} ul_robust_set;

#define UL_NO_ROBUST_SET ((ul_robust_set){NAN, NULL, NAN, NAN})

typedef struct {
    const ul_estimator *estimator;
    const char *term;   /* of a slope, or NULL */
    const char *status; /* NULL in a method whose estimators never fail alone */
    ul_effect effect;
    bool never_resampled, reports_set;
    ul_robust_set set;
    ul_boot_summary boot;
} ul_correction_entry;

/* A diagnostic in words. */
typedef struct {
    const char *name, *text;
    bool warned;
} ul_check;

struct ul_correction {
    unlurk_context *ctx;
    const unlurk_options *options;
    const ul_corrector *corrector; /* the method's, unless it has chosen another route */
    ul_arena arena;
    double confidence;

    ul_wanted wanted; /* the columns that each of its files must have */
    ul_survey survey;
    ul_response outcome, treatment; /* for their names and levels */
    ul_terms covariates;

    ul_correction_entry *entries;
    size_t entry_count;
    ul_check *checks;
    size_t check_count;

    size_t replicates; /* of the bootstrap */
    void *own;         /* the method's other findings, in the arena */
};

#define UL_CORRECTION(name) ul_correction name __attribute__((cleanup(ul_correction_free))) = {0}
void ul_correction_free(ul_correction *found);

unlurk_status ul_correct(unlurk_context *ctx, const ul_corrector *corrector,
                         const ul_request *request, ul_correction *found);

/* Runs a correction, and writes its result. */
unlurk_status ul_run_correction(unlurk_context *ctx, const ul_request *request, json_t *result);

unlurk_status ul_add_entry(ul_correction *found, ul_correction_entry entry);

void ul_add_check(ul_correction *found, const char *name, bool warned, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Adds a check. If it `warned`, the same words and then the `remedy` are a warning too. */
void ul_judge(ul_correction *found, const char *name, bool warned, const char *remedy,
              const char *format, ...) __attribute__((format(printf, 5, 6)));

/* An entry's status, from that of its fit. */
const char *ul_status_of_fit(unlurk_status status);

static inline ul_wald ul_interval_of(const ul_correction *found, ul_effect effect) {
    return ul_wald_of(effect, found->confidence, found->survey.sampling.plan.df);
}

static inline void ul_put_effect(const ul_correction *found, json_t *parent, const char *key,
                                 ul_effect effect) {
    ul_put_wald(found->ctx, ul_put(found->ctx, parent, key, json_object()),
                ul_interval_of(found, effect));
}

/* Leaves a value for each entry, from the rows' weights in a resample. */
typedef unlurk_status (*ul_entries_refit)(unlurk_context *ctx, const void *task,
                                          const double *weight, double *values);

/* Gives every entry its summary. With a count of 0 nothing happens. */
unlurk_status ul_resample_entries(ul_correction *found, size_t count, ul_entries_refit refit,
                                  const void *task);

/* Warns of each estimator that failed on over a twentieth of them. */
void ul_warn_of_failed_replicates(const ul_correction *found);

/* Goes over to a regression route, which has one estimator. `why` is like ", which a list takes".
 */
unlurk_status ul_take_route(ul_correction *found, const ul_corrector *route, void *own,
                            const char *why);

/* Refuses those of a list of options that were given, since they belong to another route. */
unlurk_status ul_refuse_options(const ul_correction *found, const ul_option *options, size_t count,
                                const char *route, const char *why);

/* Warns if the outcome's origin matters: `centred` is what an entry would be without its mean. */
void ul_check_origin(ul_correction *found, const ul_correction_entry *entry, double centred);

/* Adds an object that names an estimator, or its slope by `term`, to a list, and returns it. */
json_t *ul_put_estimator(unlurk_context *ctx, json_t *list, const ul_estimator *estimator,
                         const char *term);
