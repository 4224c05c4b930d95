/* Every option: its name, its heading, the methods that take it, its kind, its default and its
 * help. */
#pragma once

#include "host/core/command_list.h"

enum {
    /* simulate takes the options of every design, and those of the design's own method. */
    UL_SENSITIVITY_DESIGN = 1 << UL_COMMAND_COUNT,
    UL_NEGCONTROL_DESIGN = UL_SENSITIVITY_DESIGN << 1,
    UL_MNAR_DESIGN = UL_SENSITIVITY_DESIGN << 2,
    UL_TSIV_DESIGN = UL_SENSITIVITY_DESIGN << 3,
    UL_SOME_DESIGN = UL_SIMULATE | UL_SENSITIVITY_DESIGN | UL_NEGCONTROL_DESIGN | UL_MNAR_DESIGN |
                     UL_TSIV_DESIGN,
    UL_TIPPING = UL_TIP | UL_ANALYZE,
    UL_SENSITIVITY = UL_FIT | UL_SWEEP | UL_TIPPING,
    UL_SINGLE = UL_SENSITIVITY | UL_BOUND,
    UL_ADJUSTED = UL_SINGLE | UL_TABULATE,
    UL_WORST_CASE = UL_TIPPING | UL_BOUND | UL_TABULATE,
    UL_CORRECTIONS = UL_NEGCONTROL | UL_MNAR | UL_TSIV,
    UL_SURVEYED = UL_ADJUSTED | UL_NEGCONTROL | UL_TSIV,
    UL_MODELLING = UL_ADJUSTED | UL_CORRECTIONS,
    UL_READING = UL_MODELLING | UL_DESCRIBE,
};

/* In the order of the help. */
/* clang-format off */
#define UL_HEADINGS(X) \
    X(USUAL, "The usual options") \
    X(STRENGTH, "The confounder's strength") \
    X(STATED, "A stated confounder") \
    X(MODEL, "The model") \
    X(WORKING_MODELS, "Working models") \
    X(SAMPLING, "Weights, clusters and surveys") \
    X(FOLLOW_UP, "Person-time and survival") \
    X(MISSING, "Missing values") \
    X(LAW, "The working law") \
    X(REPORTED, "What is reported") \
    X(FINISHED, "An estimate of your own") \
    X(FILE, "Reading a file") \
    X(COMPUTING, "Computing")
/* clang-format on */

/* X(CONSTANT, name, heading, methods, kind, default, help). The kinds are defined in options.c. */
/* clang-format off */
#define UL_OPTIONS(X) \
    X(OUTCOME, "outcome", USUAL, UL_SINGLE | UL_CORRECTIONS, TEXT("COLUMN"), NULL, "the outcome: a column, or log(column)") \
    X(OUTCOMES, "outcomes", USUAL, UL_TABULATE, LIST("COLUMNS"), "", "the outcomes, each with its own family and its own complete rows") \
    X(BY, "by", USUAL, UL_TABULATE, LIST("COLUMNS"), "", "after the row for everyone, give one for each level of each of these") \
    X(NEGATIVE_CONTROLS, "negative-controls", USUAL, UL_TABULATE, LIST("COLUMNS"), "", "those of the outcomes that the treatment cannot affect") \
    X(TIMES, "times", FOLLOW_UP, UL_TABULATE, LIST("COLUMNS"), "", "for Cox's model, each outcome's time; empty for one that has none") \
    X(COLLECT, "collect", REPORTED, UL_TABULATE, FLAG, NULL, "the data holds finished rows, as table.csv does; only lay them out") \
    X(TREATMENT, "treatment", USUAL, UL_MODELLING, TEXT("COLUMN"), NULL, "the treatment: a column, or log(column)") \
    X(COVARIATES, "covariates", USUAL, UL_MODELLING, LIST("TERMS"), "", \
      "terms by commas: a, a:b, a^2, log(a), factor(a)") \
    X(FIXED_EFFECTS, "fixed-effects", MODEL, UL_ADJUSTED, LIST("COLUMNS"), "", \
      "factors to adjust for, which are no benchmarks unless they are named") \
    X(EVENT, "event", MODEL, UL_MODELLING, TEXT("LEVEL"), NULL, "the outcome's level to code as 1") \
    X(TREATED, "treated", MODEL, UL_MODELLING, TEXT("LEVEL"), NULL, "the treatment's level to code as 1") \
    X(CONTROL, "control", MODEL, UL_ADJUSTED, TEXT("LEVEL"), NULL, "the arm to compare the treated one with; other arms are left out") \
    X(NO_INTERCEPT, "no-intercept", MODEL, UL_ADJUSTED, FLAG, NULL, "fit without an intercept") \
    X(OUTCOME_FAMILY, "outcome-family", MODEL, UL_ADJUSTED | UL_NEGCONTROL, TEXT("FAMILY"), NULL, \
      "logit, probit, gaussian or poisson (logit for two values, else gaussian)") \
    X(TREATMENT_FAMILY, "treatment-family", MODEL, UL_ADJUSTED, TEXT("FAMILY"), NULL, \
      "logit, probit or gaussian (logit for two values, else gaussian)") \
    X(WEIGHTS, "weights", SAMPLING, UL_SURVEYED, TEXT("COLUMN"), NULL, "sampling or matching weights") \
    X(FREQUENCY, "frequency", SAMPLING, UL_ADJUSTED, TEXT("COLUMN"), NULL, "how many people each row stands for") \
    X(TRIALS, "trials", SAMPLING, UL_ADJUSTED, TEXT("COLUMN"), NULL, "the outcome counts successes out of this many") \
    X(OFFSET, "offset", FOLLOW_UP, UL_ADJUSTED, TEXT("COLUMN"), NULL, "added to the outcome's index") \
    X(EXPOSURE, "exposure", FOLLOW_UP, UL_ADJUSTED, TEXT("COLUMN"), NULL, "person-time, whose logarithm is added to the outcome's index") \
    X(TIME, "time", FOLLOW_UP, UL_ADJUSTED, TEXT("COLUMN"), NULL, "the time of the event or of censoring, for Cox's model") \
    X(ENTRY, "entry", FOLLOW_UP, UL_ADJUSTED, TEXT("COLUMN"), NULL, "the time of late entry, or the start of a start-stop row") \
    X(BASELINE_STRATA, "baseline-strata", FOLLOW_UP, UL_ADJUSTED, TEXT("COLUMN"), NULL, "groups that each have their own baseline hazard") \
    X(PERSON, "person", FOLLOW_UP, UL_ADJUSTED, TEXT("COLUMN"), NULL, "whose rows they are, where follow-up is split into several") \
    X(STRATA, "strata", SAMPLING, UL_SURVEYED, TEXT("COLUMN"), NULL, "a survey's strata") \
    X(VARIANCE, "variance", SAMPLING, UL_ADJUSTED, CHOICE("hc0|hc1"), "hc0", "hc1 allows for the number of coefficients (hc0)") \
    X(CLUSTER, "cluster", SAMPLING, UL_SURVEYED, TEXT("COLUMNS"), NULL, "cluster or matched-set ids; two by a comma for two-way clusters") \
    X(LABELS, "labels", USUAL, UL_MODELLING, LIST("NAME=TEXT,..."), "", \
      "words for columns, in sentences, tables and figures (a file's own labels)") \
    X(MERGE_CASE, "merge-case", MODEL, UL_MODELLING, FLAG, NULL, "join levels that differ only in letter case") \
    X(NC_EXPOSURE, "nc-exposure", USUAL, UL_NEGCONTROL, TEXT("TERMS"), NULL, \
      "the negative control exposures Z, which have no effect on the outcome") \
    X(NC_OUTCOME, "nc-outcome", USUAL, UL_NEGCONTROL, TEXT("TERMS"), NULL, \
      "the negative control outcomes W, which neither the treatment nor Z affects") \
    X(NC_OUTCOME_FAMILY, "nc-outcome-family", MODEL, UL_NEGCONTROL, LIST("NAMES"), "", \
      "gaussian, poisson or logit, for all W or for each (gaussian)") \
    X(INSTRUMENT, "instrument", USUAL, UL_TSIV, LIST("TERMS"), "", "the instruments Z, which both files hold") \
    X(MODIFIERS, "modifiers", MODEL, UL_TSIV | UL_BOUND | UL_TABULATE, LIST("TERMS"), "", "terms that the effect varies with") \
    X(ESTIMATORS, "estimators", MODEL, UL_NEGCONTROL | UL_TSIV | UL_NEGCONTROL_DESIGN | UL_TSIV_DESIGN, LIST("NAMES"), "", \
      "which estimators to report, in order") \
    X(TREATMENT_MODEL, "treatment-model", WORKING_MODELS, UL_NEGCONTROL | UL_TSIV, LIST("TERMS"), "", \
      "terms for the treatment (the covariates)") \
    X(NC_EXPOSURE_MODEL, "nc-exposure-model", WORKING_MODELS, UL_NEGCONTROL, LIST("TERMS"), "", \
      "terms for Z (the treatment and the covariates)") \
    X(OUTCOME_MODEL, "outcome-model", WORKING_MODELS, UL_NEGCONTROL, LIST("TERMS"), "", \
      "terms for the outcome at Z's first level (the treatment and the covariates)") \
    X(NC_OUTCOME_MODEL, "nc-outcome-model", WORKING_MODELS, UL_NEGCONTROL, LIST("TERMS"), "", \
      "terms for W among the untreated at Z's first level (the covariates)") \
    X(CONTRAST_MODEL, "contrast-model", WORKING_MODELS, UL_NEGCONTROL, LIST("TERMS"), "", \
      "terms that modify how W differs by treatment and by Z (1)") \
    X(CONTRASTS, "contrasts", WORKING_MODELS, UL_NEGCONTROL, LIST("WORDS"), "a,z,az", \
      "W may differ by treatment (a), by Z (z, required) and by their product (a,z,az)") \
    X(RATIO_MODEL, "ratio-model", WORKING_MODELS, UL_NEGCONTROL, LIST("TERMS"), "", \
      "terms for the ratio that turns a difference in W into one in the outcome (the treatment)") \
    X(RATIO_NO_INTERCEPT, "ratio-no-intercept", WORKING_MODELS, UL_NEGCONTROL, FLAG, NULL, "fit that ratio without an intercept") \
    X(LINK, "link", MODEL, UL_NEGCONTROL, CHOICE("identity|logit"), "identity", \
      "of the baselines of W and of a 0/1 outcome (identity)") \
    X(CONFOUNDER_LEVELS, "confounder-levels", MODEL, UL_NEGCONTROL, INTEGER(2, UL_MAX_CONTROL_LEVELS), NULL, \
      "the levels of the hidden confounder (those of Z or W, whichever has fewer)") \
    X(REDUCE, "reduce", MODEL, UL_NEGCONTROL, CHOICE("coarsen|pinv"), "coarsen", \
      "how to use controls with more levels than that (coarsen)") \
    X(ROUTE, "route", MODEL, UL_CORRECTIONS | UL_MNAR_DESIGN, CHOICE("series|low-rank|categorical|weighting|regression"), NULL, \
      "which of a correction's methods to use") \
    X(DEGREE, "degree", MODEL, UL_MNAR | UL_MNAR_DESIGN, INTEGER(1, UL_MAX_DEGREE), "2", "of every polynomial basis (2, or 1 if the rows are too few)") \
    X(PENALTY, "penalty", MODEL, UL_MNAR | UL_MNAR_DESIGN, NUMBER_OR("auto|cv|X", 1e-8, 1), "auto", \
      "the ridge penalty, from 1e-8 to 1 (auto: 1 / complete rows in the smaller arm)") \
    X(FOLDS, "folds", MODEL, UL_MNAR | UL_MNAR_DESIGN, INTEGER(2, UL_MAX_ROWS), "5", "folds for dml and for a cross-validated penalty (5)") \
    X(TRIM, "trim", MODEL, UL_MNAR | UL_MNAR_DESIGN, BETWEEN(0, 0.5), "0.01", \
      "keep treatment probabilities this far from 0 and 1 (0.01)") \
    X(OUTCOME_TERMS, "outcome-terms", WORKING_MODELS, UL_TSIV, LIST("TERMS"), "", "terms for the outcome (covariates and modifiers)") \
    X(TREATMENT_TERMS, "treatment-terms", WORKING_MODELS, UL_TSIV, LIST("TERMS"), "", \
      "terms for the treatment (Z, covariates and modifiers)") \
    X(SAMPLE_TERMS, "sample-terms", WORKING_MODELS, UL_TSIV, LIST("TERMS"), "", \
      "terms for which file a row is in (Z, covariates and modifiers)") \
    X(INSTRUMENT_TERMS, "instrument-terms", WORKING_MODELS, UL_TSIV, LIST("TERMS"), "", "terms for Z (covariates and modifiers)") \
    X(INSTRUMENT_MODEL, "instrument-model", WORKING_MODELS, UL_TSIV, CHOICE("auto|linear|logistic"), "auto", \
      "the model of Z (auto: logistic for two values)") \
    X(TREATMENT_RATIO, "treatment-ratio", STRENGTH, UL_FIT | UL_SWEEP | UL_BOUND, NUMBERS(UL_MAX_GRID_POINTS), NULL, \
      "the factor by which the confounder multiplies the odds of treatment; for a grid, a list 1,1.5,2 or a range LO:HI:COUNT") \
    X(OUTCOME_RATIO, "outcome-ratio", STRENGTH, UL_FIT | UL_SWEEP | UL_BOUND, NUMBERS(UL_MAX_GRID_POINTS), NULL, \
      "its factor on the odds or the rate of the outcome; one like 1/2 lowers them") \
    X(C_GAMMA, "c-gamma", STRENGTH, UL_FIT | UL_SWEEP | UL_BOUND, NUMBERS(UL_MAX_GRID_POINTS), NULL, \
      "in place of the first ratio: the confounder's shift in a dose, or in the log odds of treatment") \
    X(C_DELTA, "c-delta", STRENGTH, UL_FIT | UL_SWEEP | UL_BOUND, NUMBERS(UL_MAX_GRID_POINTS), NULL, \
      "in place of the second: its shift in the outcome's mean, log odds or log rate") \
    X(C_INTERACTION, "c-interaction", STRENGTH, UL_FIT | UL_SWEEP | UL_BOUND, NUMBERS(UL_MAX_GRID_POINTS), "0", \
      "what each unit of treatment adds to that shift (0)") \
    X(DIAGONAL, "diagonal", STRENGTH, UL_SWEEP | UL_BOUND, FLAG, NULL, "pair the lists in order instead of crossing them") \
    X(U_SUPPORT, "u-support", LAW, UL_SENSITIVITY | UL_SENSITIVITY_DESIGN, NUMBERS(UL_MAX_SUPPORT_POINTS), "0:1:11", \
      "the values of the confounder under the working law (0:1:11)") \
    X(U_PRIOR, "u-prior", LAW, UL_SENSITIVITY | UL_SENSITIVITY_DESIGN, NUMBERS(UL_MAX_SUPPORT_POINTS), NULL, \
      "their weights (equal)") \
    X(ALPHA, "alpha", LAW, UL_SENSITIVITY | UL_SENSITIVITY_DESIGN, NUMBER(0, INFINITY), NULL, \
      "the Tikhonov penalty; 0 is exact, inf is parametric (0.01 if all is binary, else 0.1)") \
    X(BAND, "band", STRENGTH, UL_SWEEP | UL_ANALYZE, FLAG, NULL, "add a confidence band that covers the whole grid at once (analyze always does)") \
    X(DRAWS, "draws", REPORTED, UL_SWEEP | UL_ANALYZE | UL_BOUND, INTEGER(100, UL_MAX_DRAWS), "100000", \
      "normal draws for the band, which they imply (100000); in bound, draws of a stated confounder whose lists are laws") \
    X(EXACT, "exact", COMPUTING, UL_SWEEP | UL_TIPPING, FLAG, NULL, "solve every point and every resample on all rows, with no short cut") \
    X(BOOTSTRAP, "bootstrap", USUAL, UL_ANALYZE | UL_FIT | UL_SWEEP | UL_BOUND | UL_CORRECTIONS | UL_MNAR_DESIGN, INTEGER(0, UL_MAX_REPLICATES), NULL, \
      "refit this many resamples of the rows or clusters") \
    X(MAX, "max", REPORTED, UL_TIPPING, BETWEEN(0, 1e6), "10", "the greatest strength to search, as the logarithm of a factor (10)") \
    X(FAR, "far", REPORTED, UL_TIPPING, BETWEEN(0, 1e6), NULL, \
      "the strength held for the primal and dual values, as a logarithm (3, or 2 for a gaussian part)") \
    X(EXTENT, "extent", REPORTED, UL_TIPPING | UL_BOUND, BETWEEN(0, 1e6), NULL, \
      "the greatest strength of the figures and the grid, as a logarithm (enough to show the tipping points)") \
    X(GRID_SIZE, "grid-size", REPORTED, UL_ANALYZE, INTEGER(3, 61), "21", "points along each side of the grid (21)") \
    X(BENCHMARK, "benchmark", USUAL, UL_WORST_CASE, LIST("TERMS"), "", \
      "covariates to compare the confounder with, and groups like home=income+rooms (all)") \
    X(TOGETHER, "together", REPORTED, UL_WORST_CASE, LIST("TERMS"), "", \
      "covariates that make one benchmark, as a spline's columns do: age=age1+age2") \
    X(MATCHED_ONLY, "matched-only", SAMPLING, UL_WORST_CASE, FLAG, NULL, \
      "the data was matched and the unmatched rows are gone, so benchmarks give no verdict") \
    X(ESTIMAND, "estimand", MODEL, UL_WORST_CASE, CHOICE("ate|att|atc|ato|weighted"), NULL, \
      "lead with the average difference over all, the treated, the untreated or the weights' target (the coefficient)") \
    X(RARE_OUTCOME, "rare-outcome", REPORTED, UL_ANALYZE | UL_BOUND | UL_TABULATE, CHOICE("yes|no"), NULL, \
      "for the E-value: whether the outcome is rare in the population (as in the sample)") \
    X(PREDICTIONS, "predictions", MODEL, UL_BOUND, LIST("COLUMNS"), "", \
      "M0,M1,E: cross-fitted means of the outcome without and with treatment, and the chance of treatment") \
    X(ESTIMATE, "estimate", FINISHED, UL_SINGLE, NUMBER(-1e100, 1e100), NULL, "a finished estimate, alone or with its rows; a ratio as a ratio") \
    X(CONF_LOW, "conf-low", FINISHED, UL_SINGLE, NUMBER(-1e100, 1e100), NULL, "the lower limit of its interval") \
    X(CONF_HIGH, "conf-high", FINISHED, UL_SINGLE, NUMBER(-1e100, 1e100), NULL, "the upper limit") \
    X(STD_ERROR, "std-error", FINISHED, UL_SINGLE, BETWEEN(0, 1e100), NULL, \
      "in place of the limits: its standard error, which for a ratio is that of its logarithm") \
    X(DF, "df", FINISHED, UL_SINGLE, BETWEEN(0, 1e100), NULL, "the degrees of freedom of its interval (a normal one)") \
    X(SCALE, "scale", FINISHED, UL_SINGLE, CHOICE("odds-ratio|risk-ratio|rate-ratio|hazard-ratio|mean-ratio|difference"), NULL, \
      "what that estimate is") \
    X(MODEL_VARIANCE, "model-variance", FINISHED, UL_SINGLE, FLAG, NULL, \
      "its interval is the model's default, so a sandwich replaces it unless it is a tenth wider") \
    X(SIGMA, "sigma", FINISHED, UL_BOUND, BETWEEN(0, 1e100), NULL, "for a difference, the outcome's residual standard deviation") \
    X(TREATMENT_SIGMA, "treatment-sigma", FINISHED, UL_BOUND, BETWEEN(0, 1e100), NULL, \
      "for an estimate per unit of a dose, the dose's residual standard deviation") \
    X(NULL_VALUE, "null", REPORTED, UL_WORST_CASE, NUMBER(-1e100, 1e100), NULL, \
      "the value that the result must differ from; a ratio as a ratio (no effect)") \
    X(U_TREATED, "u-treated", STATED, UL_TIPPING | UL_BOUND, NUMBERS(UL_MAX_GRID_POINTS), NULL, \
      "the share of the treated who have a yes-or-no confounder; lists are crossed") \
    X(U_UNTREATED, "u-untreated", STATED, UL_TIPPING | UL_BOUND, NUMBERS(UL_MAX_GRID_POINTS), NULL, "that of the untreated") \
    X(U_DIFFERENCE, "u-difference", STATED, UL_TIPPING | UL_BOUND, NUMBERS(UL_MAX_GRID_POINTS), NULL, \
      "in place of those: how many standard deviations higher a normal confounder is in the treated") \
    X(U_EFFECT, "u-effect", STATED, UL_TIPPING | UL_BOUND, NUMBERS(UL_MAX_GRID_POINTS), NULL, \
      "its effect on the outcome, on the estimate's scale; a ratio as a ratio") \
    X(R_MAX, "r-max", REPORTED, UL_WORST_CASE, NUMBER(0, 1), NULL, \
      "for Oster's delta: the R^2 that all confounders would give (1.3 times the regression's)") \
    X(BALANCE, "balance", SAMPLING, UL_WORST_CASE, LIST("TERMS"), "", \
      "covariates that weights, matching or a learner adjusted for, and that stay out of the regression") \
    X(PROPENSITY_WEIGHTS, "propensity-weights", SAMPLING, UL_WORST_CASE, FLAG, NULL, \
      "make weights that balance all covariates; any --weights multiply them") \
    X(TARGET, "target", SAMPLING, UL_WORST_CASE, CHOICE("ate|att|atc|ato|weighted"), NULL, \
      "whom balancing weights stand for: all, the treated, the untreated or the overlap (ate for propensity weights, else weighted)") \
    X(HORIZON, "horizon", FOLLOW_UP, UL_WORST_CASE, BETWEEN(0, 1e100), NULL, "also give risks and restricted means at this time") \
    X(COMPETING, "competing", FOLLOW_UP, UL_WORST_CASE, TEXT("COLUMN"), NULL, "marks the rows that ended in a competing event") \
    X(IMPUTE, "impute", MISSING, UL_ADJUSTED, INTEGER(2, UL_MAX_IMPUTATIONS), NULL, \
      "fill missing values this many times, by chained equations") \
    X(IMPUTE_WITH, "impute-with", MISSING, UL_ADJUSTED, LIST("COLUMNS"), "", "further columns to predict them from") \
    X(IMPUTATION_COLUMN, "imputation-column", MISSING, UL_ADJUSTED, TEXT("COLUMN"), NULL, \
      "numbers the imputations that are stacked in one file") \
    X(CHECK, "check", COMPUTING, UL_FIT, FLAG, NULL, "repeat the fit on the reference back end and compare") \
    X(N, "n", USUAL, UL_SIMULATE, INTEGER(1, UL_MAX_ROWS), "1000", "rows in a sample (1000)") \
    X(REPLICATES, "replicates", USUAL, UL_SIMULATE, INTEGER(2, UL_MAX_REPLICATES), NULL, \
      "run the Monte Carlo study on this many samples") \
    X(LEVEL, "level", USUAL, UL_MODELLING | UL_SIMULATE, BETWEEN(0, 1), "0.95", "the confidence level (0.95)") \
    X(SEED, "seed", COMPUTING, UL_MODELLING | UL_SIMULATE, INTEGER(0, 9007199254740991.0), "1", "the seed of all random draws (1)") \
    X(THREADS, "threads", COMPUTING, UL_READING | UL_SIMULATE, INTEGER(1, UL_MAX_THREADS), NULL, "threads to use (all)") \
    X(BACKEND, "backend", COMPUTING, UL_SENSITIVITY | UL_SENSITIVITY_DESIGN, CHOICE("auto|cpu|cuda|reference"), "auto", \
      "where the rows are computed (auto)") \
    X(DEVICE, "device", COMPUTING, UL_SENSITIVITY | UL_SENSITIVITY_DESIGN | UL_BACKENDS, INTEGER(0, UL_MAX_DEVICE), NULL, \
      "which GPU, counted from 0 (0; under MPI the ranks take them in turn)") \
    X(NA, "na", FILE, UL_READING, LIST("WORDS"), "", "further spellings of a missing value, by commas") \
    X(NO_DEFAULT_NA, "no-default-na", FILE, UL_READING, FLAG, NULL, "take only empty fields and the spellings given as missing") \
    X(DELIMITER, "delimiter", FILE, UL_READING, TEXT("CHAR"), NULL, \
      "comma, semicolon, tab, bar, space or one character (guessed)") \
    X(DECIMAL, "decimal", FILE, UL_READING, CHOICE("point|comma|.|,"), NULL, "the decimal mark (guessed)") \
    X(ENCODING, "encoding", FILE, UL_READING, TEXT("NAME"), NULL, "the text encoding, such as windows-1250 (guessed)") \
    X(SKIP, "skip", FILE, UL_READING, INTEGER(0, 10000), NULL, "lines above the header (guessed)") \
    X(LABEL_ROWS, "label-rows", FILE, UL_READING, INTEGER(0, 100), NULL, "rows of labels or units under the header (guessed)") \
    X(SUMMARY_ROWS, "summary-rows", FILE, UL_READING, INTEGER(0, UL_MAX_SUMMARY_ROWS), NULL, "last rows that hold totals or the like (guessed)") \
    X(ROW_NAMES, "row-names", FILE, UL_READING, CHOICE("yes|no"), NULL, \
      "whether rows start with a name that has no heading (guessed)") \
    X(SHEET, "sheet", FILE, UL_READING, TEXT("NAME"), NULL, "a workbook's sheet, by name or number")
/* clang-format on */
