#include "host/methods/bound/balance.h"

#include "host/core/rounding.h"

static const double IMBALANCED = 0.1;

/* A column of the first dataset, averaged over the imputations that have it. */
static ul_imbalance pooled(const ul_study *study, size_t column) {
    ul_imbalance sum = study->datasets->balance.columns[column];
    sum.before = sum.after = 0.0;
    double count = 0.0;
    for (const ul_dataset *dataset = study->datasets; dataset < study->datasets + study->count;
         dataset++) {
        const ul_balance *of = &dataset->balance;
        for (const ul_imbalance *own = of->columns; own < of->columns + of->count; own++) {
            if (strcmp(own->name, sum.name) != 0)
                continue;
            sum.before += own->before;
            sum.after += own->after;
            count++;
        }
    }
    return (ul_imbalance){sum.name, sum.before / count, sum.after / count, sum.is_adjusted};
}

void ul_warn_of_imbalance(const ul_study *study) {
    ul_imbalance worst = {0};
    size_t over = 0;
    for (size_t j = 0; j < study->datasets->balance.count; j++) {
        const ul_imbalance own = pooled(study, j);
        if (own.is_adjusted)
            continue;
        over += fabs(own.after) > IMBALANCED;
        worst = fabs(own.after) > fabs(worst.after) ? own : worst;
    }
    if (over > 0)
        ul_warn(study->ctx,
                "the balance is poor: the arms still differ by over %g standard deviations in %zu "
                "column%s, by %s in "
                "'%s', so measured confounding is left, which the bounds do not allow for; give "
                "such terms to --covariates too, or use --propensity-weights with --target ato",
                IMBALANCED, over, ul_plural(over), ul_brief(fabs(worst.after)).text, worst.name);
}

void ul_put_balance(unlurk_context *ctx, json_t *result, const ul_study *study) {
    const ul_balance *first = study ? &study->datasets->balance : &(ul_balance){0};
    const ul_terms terms =
        study ? (ul_terms){study->spec.covariates.terms + ul_reported_terms(&study->spec).count,
                           study->spec.balance_terms}
              : (ul_terms){0};
    ul_put_text(ctx, result, "target", study ? ul_target_name(study->spec.target) : NULL);
    ul_put(ctx, result, "propensity_weights",
           json_boolean(study && ul_given(study->options, UL_OPT_PROPENSITY_WEIGHTS)));
    ul_put_terms(ctx, result, "balance_terms", &terms);
    json_t *columns = ul_put(ctx, result, "balance", json_array()),
           *bins = ul_put(ctx, result, "overlap", json_array());
    for (size_t j = 0; j < first->count; j++) {
        const ul_imbalance own = pooled(study, j);
        json_t *entry = ul_put(ctx, columns, NULL, json_object());
        ul_put_text(ctx, entry, "name", own.name);
        ul_put_number(ctx, entry, "before", own.before);
        ul_put_number(ctx, entry, "after", own.after);
    }
    for (size_t k = 0; first->propensity && k < UL_OVERLAP_BINS; k++) {
        const double width = (first->range[1] - first->range[0]) / UL_OVERLAP_BINS;
        json_t *entry = ul_put(ctx, bins, NULL, json_object());
        ul_put_number(ctx, entry, "low", first->range[0] + (double)k * width);
        ul_put_number(ctx, entry, "high", first->range[0] + (double)(k + 1) * width);
        ul_put_number(ctx, entry, "treated", first->overlap[1][k]);
        ul_put_number(ctx, entry, "untreated", first->overlap[0][k]);
    }
}
