/* Seeded studies, as files and as a back end's samples. */
#pragma once

#include "host/core/generator.h"
#include "tests/support/calls.h"

/* Covariates x1, x2 and a factor `group`; treatments z and dose; outcomes y, score and visits;
 * whole weights w from 1 to 3; and 25 clusters in `site`. */
void write_study(const char *path, size_t rows, uint64_t seed);

/* The same with a factor `unit`, two of whose levels have one row, and `size`, which it decides. */
void write_panel(const char *path, size_t rows, size_t levels, uint64_t seed);

#define STUDY "study.csv --outcome y --treatment z --covariates x1,x2"
#define AT_ONE " --c-gamma 1 --c-delta 1"

#define UGANDA_MODEL                                                                               \
    " --outcome vote05 --treatment abd --covariates hh_size96,fthr_ed0,mthr_ed0,orphan96"
#define UGANDA "shared/uganda/imputed_1.csv" UGANDA_MODEL
#define UGANDA_POOLED                                                                              \
    "shared/uganda/imputed_2.csv shared/uganda/imputed_3.csv shared/uganda/imputed_4.csv "         \
    "shared/uganda/imputed_5.csv " UGANDA
#define DARFUR                                                                                     \
    "shared/darfur.csv --outcome peacefactor --treatment directlyharmed --covariates "             \
    "age,farmer_dar,herder_dar,pastvoted,hhsize_darfur,female"
#define NHEFS                                                                                      \
    "shared/nhefs.csv --outcome wt82_71 --treatment qsmk --covariates "                            \
    "sex,race,age,smokeintensity,wt71"

enum { PAIRINGS = 12 };

typedef struct {
    ul_family outcome, treatment;
    const char *options; /* for write_study()'s file */
} pairing;

pairing pairing_number(size_t number);

ul_sample random_sample(pairing families, size_t rows, size_t columns, uint64_t seed);
double *random_theta(const ul_sample *sample, uint64_t seed);

/* Unequal weights on unevenly spaced points. */
const ul_law *random_law(size_t points, double alpha, uint64_t seed);

ul_sums sums_on(const ul_backend *backend, const void *tuning, const ul_sample *sample,
                const ul_problem *problem, ul_want want);

/* The largest difference between two sets of sums, as a share of the largest sum. NaN if any is. */
double sums_gap(const ul_sums *a, const ul_sums *b, size_t size);
