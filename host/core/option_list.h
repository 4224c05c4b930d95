/* Every option: its name, the methods that take it, its kind, its default and its help. */
#pragma once

enum {
    UL_FIT = 1 << 0,
    UL_SWEEP = 1 << 1,
    UL_TIP = 1 << 2,
    UL_ANALYZE = 1 << 3,
    UL_SIMULATE = 1 << 4,
    UL_DESCRIBE = 1 << 5,
    UL_BACKENDS = 1 << 6,

    UL_TIPPING = UL_TIP | UL_ANALYZE,
    UL_SENSITIVITY = UL_FIT | UL_SWEEP | UL_TIPPING,
    UL_MODELLING = UL_SENSITIVITY,
    UL_READING = UL_MODELLING | UL_DESCRIBE,
};

/* X(CONSTANT, name, methods, kind, default, help). The kinds are defined in options.c. */
/* clang-format off */
#define UL_OPTIONS(X) \
    X(OUTCOME, "outcome", UL_MODELLING, TEXT("COLUMN"), NULL, "the outcome: a column, or log(column)") \
    X(TREATMENT, "treatment", UL_MODELLING, TEXT("COLUMN"), NULL, "the treatment: a column, or log(column)") \
    X(COVARIATES, "covariates", UL_MODELLING, LIST("TERMS"), "", \
      "terms by commas: a, a:b, a^2, log(a), factor(a)") \
    X(EVENT, "event", UL_MODELLING, TEXT("LEVEL"), NULL, "the outcome's level to code as 1") \
    X(TREATED, "treated", UL_MODELLING, TEXT("LEVEL"), NULL, "the treatment's level to code as 1") \
    X(NO_INTERCEPT, "no-intercept", UL_SENSITIVITY, FLAG, NULL, "fit without an intercept") \
    X(OUTCOME_FAMILY, "outcome-family", UL_SENSITIVITY, TEXT("FAMILY"), NULL, \
      "logit, probit, gaussian or poisson (logit for two values, else gaussian)") \
    X(TREATMENT_FAMILY, "treatment-family", UL_SENSITIVITY, TEXT("FAMILY"), NULL, \
      "logit, probit or gaussian (logit for two values, else gaussian)") \
    X(WEIGHTS, "weights", UL_SENSITIVITY, TEXT("COLUMN"), NULL, "sampling or matching weights") \
    X(CLUSTER, "cluster", UL_SENSITIVITY, TEXT("COLUMN"), NULL, "cluster or matched-set ids") \
    X(MERGE_CASE, "merge-case", UL_MODELLING, FLAG, NULL, "join levels that differ only in letter case") \
    X(C_GAMMA, "c-gamma", UL_FIT | UL_SWEEP, NUMBERS(UL_MAX_GRID_POINTS), NULL, \
      "U's effect on the treatment; in a sweep, a list 0,0.5,1 or a range LO:HI:COUNT") \
    X(C_DELTA, "c-delta", UL_FIT | UL_SWEEP, NUMBERS(UL_MAX_GRID_POINTS), NULL, \
      "U's effect on the outcome; likewise") \
    X(C_INTERACTION, "c-interaction", UL_FIT | UL_SWEEP, NUMBERS(UL_MAX_GRID_POINTS), "0", \
      "what each unit of treatment adds to U's effect on the outcome; likewise (0)") \
    X(DIAGONAL, "diagonal", UL_SWEEP, FLAG, NULL, "pair the lists in order instead of crossing them") \
    X(U_SUPPORT, "u-support", UL_SENSITIVITY | UL_SIMULATE, NUMBERS(UL_MAX_SUPPORT_POINTS), "0:1:11", \
      "the values of U under the working law (0:1:11)") \
    X(U_PRIOR, "u-prior", UL_SENSITIVITY | UL_SIMULATE, NUMBERS(UL_MAX_SUPPORT_POINTS), NULL, \
      "their weights (equal)") \
    X(ALPHA, "alpha", UL_SENSITIVITY | UL_SIMULATE, NUMBER(0, INFINITY), NULL, \
      "the Tikhonov penalty; 0 is exact, inf is parametric (0.01 if all is binary, else 0.1)") \
    X(BAND, "band", UL_SWEEP | UL_ANALYZE, FLAG, NULL, "add a confidence band that covers the whole grid at once (analyze always does)") \
    X(DRAWS, "draws", UL_SWEEP | UL_ANALYZE, INTEGER(100, UL_MAX_DRAWS), "100000", \
      "normal draws for the band; implies --band (100000)") \
    X(BOOTSTRAP, "bootstrap", UL_FIT | UL_SWEEP, INTEGER(0, UL_MAX_REPLICATES), NULL, \
      "refit this many resamples of the rows or clusters") \
    X(MAX, "max", UL_TIPPING, BETWEEN(0, 1e6), "10", "the greatest strength to search (10)") \
    X(FAR, "far", UL_TIPPING, BETWEEN(0, 1e6), NULL, \
      "the strength held for the primal and dual values (3, or 2 for a gaussian part)") \
    X(EXTENT, "extent", UL_TIPPING, BETWEEN(0, 1e6), NULL, \
      "the greatest strength of the contours and the grid (enough to show the tipping points)") \
    X(GRID_SIZE, "grid-size", UL_ANALYZE, INTEGER(3, 61), "21", "points along each side of the grid (21)") \
    X(BENCHMARK, "benchmark", UL_TIPPING, LIST("TERMS"), "", \
      "covariates to compare U with, and groups like home=income+rooms (analyze: all)") \
    X(IMPUTE, "impute", UL_SENSITIVITY, INTEGER(2, UL_MAX_IMPUTATIONS), NULL, \
      "fill missing values this many times, by chained equations") \
    X(IMPUTE_WITH, "impute-with", UL_SENSITIVITY, LIST("COLUMNS"), "", "further columns to predict them from") \
    X(IMPUTATION_COLUMN, "imputation-column", UL_SENSITIVITY, TEXT("COLUMN"), NULL, \
      "numbers the imputations that are stacked in one file") \
    X(CHECK, "check", UL_FIT, FLAG, NULL, "repeat the fit on the reference back end and compare") \
    X(N, "n", UL_SIMULATE, INTEGER(1, UL_MAX_ROWS), "1000", "rows in a sample (1000)") \
    X(REPLICATES, "replicates", UL_SIMULATE, INTEGER(2, UL_MAX_REPLICATES), NULL, \
      "run the Monte Carlo study on this many samples") \
    X(LEVEL, "level", UL_MODELLING | UL_SIMULATE, BETWEEN(0, 1), "0.95", "the confidence level (0.95)") \
    X(SEED, "seed", UL_MODELLING | UL_SIMULATE, INTEGER(0, 9007199254740991.0), "1", "the seed of all random draws (1)") \
    X(THREADS, "threads", UL_READING | UL_SIMULATE, INTEGER(1, UL_MAX_THREADS), NULL, "threads to use (all)") \
    X(BACKEND, "backend", UL_SENSITIVITY | UL_SIMULATE, CHOICE("auto|cpu|cuda|reference"), "auto", \
      "where the rows are computed (auto)") \
    X(NA, "na", UL_READING, LIST("WORDS"), "", "further spellings of a missing value, by commas") \
    X(NO_DEFAULT_NA, "no-default-na", UL_READING, FLAG, NULL, "take only empty fields and --na as missing") \
    X(DELIMITER, "delimiter", UL_READING, TEXT("CHAR"), NULL, \
      "comma, semicolon, tab, bar, space or one character (guessed)") \
    X(DECIMAL, "decimal", UL_READING, CHOICE("point|comma|.|,"), NULL, "the decimal mark (guessed)") \
    X(ENCODING, "encoding", UL_READING, TEXT("NAME"), NULL, "the text encoding, such as windows-1250 (guessed)") \
    X(SKIP, "skip", UL_READING, INTEGER(0, 10000), NULL, "lines above the header (guessed)") \
    X(ROW_NAMES, "row-names", UL_READING, CHOICE("yes|no"), NULL, \
      "whether rows start with a name that has no heading (guessed)") \
    X(SHEET, "sheet", UL_READING, TEXT("NAME"), NULL, "a workbook's sheet, by name or number")
/* clang-format on */
