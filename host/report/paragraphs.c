#include "host/report/paragraphs.h"

#include "host/report/markup.h"
#include "host/report/words.h"

enum { MOST_TERMS_NAMED = 10 };

/* As a paragraph cites each, and in full. */
static const char *const WORKS[][2] = {
    {"Chernozhukov et al. 2022",
     "Chernozhukov, Cinelli, Newey, Sharma and Syrgkanis (2022). Long Story Short: Omitted "
     "Variable Bias in Causal Machine Learning. NBER Working Paper 30302"},
    {"Cinelli and Hazlett 2020",
     "Cinelli and Hazlett (2020). Making Sense of Sensitivity: Extending Omitted Variable Bias. J "
     "R Stat Soc B 82(1):39-67. doi:10.1111/rssb.12348"},
    {"Lee 2011", "Lee (2011). Bounding the bias of unmeasured factors with confounding and "
                 "effect-modifying potentials. Statistics in Medicine. doi:10.1002/sim.4151"},
    {"Li 2025", "Li (2025). Efficient and Doubly Robust Estimation of Average Treatment Effects "
                "with Confounders Missing Not at Random. Preprint"},
    {"Lin et al. 1998",
     "Lin, Psaty and Kronmal (1998). Assessing the sensitivity of regression results to unmeasured "
     "confounders in observational studies. Biometrics 54(3):948-963"},
    {"Nabi et al. 2024",
     "Nabi, Bonvini, Kennedy, Huang, Smid and Scharfstein (2024). Semiparametric sensitivity "
     "analysis: unmeasured confounding in observational studies. Biometrics 80(4):ujae106. "
     "doi:10.1093/biomtc/ujae106"},
    {"Inoue and Solon 2010", "Inoue and Solon (2010). Two-Sample Instrumental Variables "
                             "Estimators. Review of Economics and Statistics 92(3):557-561"},
    {"Liu et al. 2024", "Liu, Park, Li and Tchetgen Tchetgen (2024). Regression-Based Proximal "
                        "Causal Inference. American Journal of Epidemiology"},
    {"Oster 2019", "Oster (2019). Unobservable Selection and Coefficient Stability: Theory and "
                   "Evidence. Journal of Business and Economic Statistics 37(2):187-204"},
    {"Shi et al. 2020", "Shi, Miao, Nelson and Tchetgen Tchetgen (2020). Multiply robust causal "
                        "inference with double-negative control adjustment for categorical "
                        "unmeasured confounding. J R Stat Soc B 82(2):521-540"},
    {"Sun, preprint", "Sun. Multiply robust two-sample instrumental variable estimation. Preprint"},
    {"Tchetgen Tchetgen et al. 2024",
     "Tchetgen Tchetgen, Ying, Cui, Shi and Miao (2024). An Introduction to Proximal Causal "
     "Inference. Statistical Science 39(3):375-390"},
    {"VanderWeele and Ding 2017",
     "VanderWeele and Ding (2017). Sensitivity Analysis in Observational Research: Introducing the "
     "E-Value. Annals of Internal Medicine"},
    {"Zhang and Tchetgen Tchetgen 2022",
     "Zhang and Tchetgen Tchetgen (2022). A Semiparametric Approach to Model-Based Sensitivity "
     "Analysis in Observational Studies. J R Stat Soc A 185(Suppl 2):S668-S691. "
     "doi:10.1111/rssa.12946"},
};

typedef void (*block_writer)(bool is_heading, const char *text, ul_text *out);

static void write_blocks(const ul_paragraphs *paragraphs, const json_t *result, block_writer write,
                         ul_text *out) {
    UL_TEXT(methods);
    UL_TEXT(results);
    paragraphs->methods(result, &methods);
    ul_print(&methods, " We used unlurk %s.", ul_text_at(result, "version"));
    write(true, "Methods", out);
    write(false, ul_text_of(&methods), out);
    write(true, "Results", out);
    write(false, ul_words(paragraphs->results, result, &results), out);
    for (size_t i = 0, cited = 0; i < UL_COUNT(WORKS); i++) {
        if (!strstr(ul_text_of(&methods), WORKS[i][0]))
            continue;
        if (cited++ == 0)
            write(true, "References", out);
        write(false, WORKS[i][1], out);
    }
    out->failed |= methods.failed || results.failed;
}

static void write_plain(bool is_heading, const char *text, ul_text *out) {
    ul_append(out, "\n", is_heading && out->length > 0);
    const size_t start = out->length;
    ul_print(out, "%s", text);
    if (!out->failed)
        ul_make_printable(out->data + start);
    ul_append(out, "\n", 1);
}

static void write_html(bool is_heading, const char *text, ul_text *out) {
    ul_html_element(out, is_heading ? "h3" : "p", "%s", text);
}

void ul_paragraphs_text(const ul_paragraphs *paragraphs, const json_t *result, ul_text *out) {
    write_blocks(paragraphs, result, write_plain, out);
}

void ul_paragraphs_html(const ul_paragraphs *paragraphs, const json_t *result, ul_text *out) {
    ul_html_element(out, "h2", "For your paper");
    write_blocks(paragraphs, result, write_html, out);
}

void ul_adjustment_words(const json_t *result, ul_text *out) {
    const json_t *terms = ul_at(result, "covariates");
    if (json_array_size(terms) > MOST_TERMS_NAMED) {
        ul_print(out, "adjusting for %zu covariate terms", json_array_size(terms));
        return;
    }
    ul_print(out, "%s", json_array_size(terms) ? "adjusting for " : "");
    ul_list_terms(result, terms, "with no covariates", out);
}
