/* One table as a model sees it: its rows, design and weights, and the units of its parts. */
#pragma once

#include "host/fit/cox.h"
#include "host/model/design.h"
#include "host/model/profile.h"
#include "host/model/response.h"
#include "host/study/sampling.h"

/* Whom balancing weights stand for. */
typedef enum {
    UL_NO_TARGET,
    UL_TARGET_ATE,
    UL_TARGET_ATT,
    UL_TARGET_ATC,
    UL_TARGET_ATO,
    UL_TARGET_WEIGHTED
} ul_target;

/* What the options say about the model, before any data is seen. */
typedef struct {
    const unlurk_options *options;
    ul_piece outcome, treatment;
    ul_terms covariates;
    ul_family families[2]; /* the outcome's and the treatment's; UL_FAMILY_COUNT until known */
    bool intercept;
    bool is_survival; /* The outcome is then the event, and its family Poisson. */
    ul_wanted wanted;
    const char *cluster;  /* that of --cluster, or else the column that stands in for it */
    size_t datasets_made; /* The first speaks for all in warnings. */

    /* For the worst case. */
    bool any_amount;    /* A Poisson outcome need not be whole. */
    bool was_probit;    /* as the outcome's family was named, and as any --estimate is */
    bool is_summarised; /* It will get benchmarks, and the check against a flexible fit. */
    ul_terms modifiers, predictions;
    size_t balance_terms; /* The last covariates are those of --balance, which are not reported. */
    ul_target target;
    double horizon; /* 0 if there is none */

    /* For a row of `table`. Its tables number their rows in UL_PLACE_COLUMN. */
    bool is_table_row, is_subgroup, skips_flexible;
    bool keeps_numbers[2]; /* Two values of a part are not coded, since other rows have more. */
    const struct ul_dataset
        *like; /* NULL, or one of another outcome, which may have the same rows */
} ul_model_spec;

#define UL_PLACE_COLUMN "(place)"

/* NULL for none. */
const char *ul_target_name(ul_target target);

static inline ul_terms ul_reported_terms(const ul_model_spec *spec) {
    return (ul_terms){spec->covariates.terms, spec->covariates.count - spec->balance_terms};
}

static inline bool ul_is_weighted(const ul_model_spec *spec) {
    return ul_given(spec->options, UL_OPT_WEIGHTS) ||
           ul_given(spec->options, UL_OPT_PROPENSITY_WEIGHTS);
}

/* Whether a column is the treatment's or a covariate's, or else `by_outcome` the outcome's. */
bool ul_is_margin(const ul_model_spec *spec, const ul_table *table, const ul_column *column,
                  bool by_outcome);

/* One part of the model. A Gaussian one is solved as (value - centre) / scale. */
typedef struct {
    ul_response response;
    double centre, scale; /* The scale is then the maximum-likelihood sigma of the ordinary fit. */
    double sigma;  /* The unit of its strengths allows for the coefficients. Else this is 1. */
    bool *is_free; /* by coefficient of the design; the rest are redundant without separated rows */
    bool *separating; /* by term */
} ul_part;

/* Rows on which the treatment is modelled, and the covariates' strengths are measured. */
typedef struct {
    ul_design design;             /* Any baseline strata are a last term. */
    const ul_term_profile *terms; /* if the study is summarised */
    const double *weight,
        *frequency;              /* by row. The first has a mean of 1; the second may be NULL. */
    const double *z, *separated; /* A dose is centred and scaled as in the dataset. */
    bool *is_free, *separating;
    size_t people;
    size_t
        *row_of; /* for each of the dataset's rows, its place here or SIZE_MAX; NULL if the same */
    const double *log_odds; /* the coefficients of the propensity, if it was fitted here */
} ul_population;

typedef enum {
    UL_AS_SAMPLED, /* the dataset's own rows, each of which has one U under a working law */
    UL_AT_RISK,    /* the worst case's: a row a person, by person-time, within baseline strata */
    UL_UNWEIGHTED, /* the same without the weights, and so with the rows of weight 0. With a target,
                      the propensity's: by sampling weights alone */
    UL_POPULATIONS
} ul_population_kind;

/* The treatment and the outcome regressed on the design, and their residuals' mean products. */
typedef struct {
    double *z, *y; /* coefficients */
    double zz, zy, yy;
} ul_projections;

/* The mean square residual of the outcome on the design and the treatment. */
static inline double ul_left_over(ul_projections fit) {
    return fit.yy - fit.zy * fit.zy / fit.zz;
}

/* A column's difference between the arms, in standard deviations. */
typedef struct {
    const char *name;
    double before, after;
    bool is_adjusted; /* The reported regression has it. */
} ul_imbalance;

enum { UL_OVERLAP_BINS = 25 };

typedef struct {
    const double *propensity; /* by row */
    ul_imbalance *columns;
    size_t count;
    double range[2], overlap[2][UL_OVERLAP_BINS]; /* of the propensity; by arm, the shares in it */
} ul_balance;

enum { UL_KINDS_OF_EVENT = 2 };

/* For risks at a horizon, where each arm of each baseline stratum has its own curve. */
typedef struct {
    double horizon;
    const double *time, *entry; /* The latter may be NULL. */
    const uint32_t *curve;      /* by row: 2 stratum + arm */
    size_t curves, kinds;
    ul_survival by_curve[UL_KINDS_OF_EVENT]; /* for the event, and for any competing one */
    ul_part competing;
    const double *separated_competing;
} ul_follow_up;

enum { UL_PREDICTIONS = 3 };

typedef struct ul_dataset {
    ul_sample sample;
    ul_variance_plan variance;
    ul_design design;
    ul_part outcome, treatment;
    /* Over all ranks' shards. People are rows, or the sum of their frequencies. */
    size_t rows, people, dropped, in_other_arms;
    size_t clusters[2], strata;
    const double *frequency; /* by row, or NULL */
    ul_survival survival;    /* with no times unless the model is Cox's */
    double
        event_risk; /* of that model: Kaplan and Meier's, once nine tenths of the events are in */
    bool is_risk;   /* The outcome is 0 or 1, and its mean a chance, whatever the link. */
    bool is_person_time_table; /* Its rows are cells, of an unknown number of people. */
    bool has_whole_counts;     /* or events, under a log link */
    bool has_few_counts;       /* too few for a sandwich, so no variance is under Poisson's own */
    double least_variance;     /* as a multiple of that */
    const double *counts; /* in a resample, how often each row was drawn, as the weights include */
    double *constant;     /* the coefficients that best give every row an index of 1 */
    ul_projections projections; /* if either part is Gaussian */

    /* Each is there only if the model's spec asks for it. */
    const ul_population *populations[UL_POPULATIONS]; /* The first two may be one. */
    ul_matrix modifiers;                              /* orthonormal, and the first is 1 */
    double *predictions[UL_PREDICTIONS];
    ul_balance balance;
    struct ul_dataset *reported; /* the same rows without the terms of --balance */
    ul_follow_up follow_up;

    /* For a row of `table`. */
    const double *places;
    bool borrows; /* its design and all that concerns the treatment alone, from the spec's `like` */
    const char *lent_warnings; /* of those steps, a line each */
} ul_dataset;

/* What multiplies the effect as solved to give it in the user's units. */
static inline double ul_effect_unit(const ul_dataset *dataset) {
    return dataset->outcome.scale / dataset->treatment.scale;
}

/* What turns an inverse information into a variance, since the weights have a mean of 1. */
static inline double ul_rows_a_person(const ul_dataset *dataset) {
    return (double)dataset->rows / (double)dataset->people;
}

/* The people less the outcome's coefficients. */
static inline double ul_residual_df(const ul_dataset *dataset) {
    return (double)(dataset->people - dataset->sample.columns - 1);
}
