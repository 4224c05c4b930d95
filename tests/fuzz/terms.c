/* Model terms, and the lists and ranges of options. */
#include "host/model/terms.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    unlurk_context ctx = ul_plain_context();
    unlurk_options *options = NULL;
    UL_SCRATCH(arena);
    const char *text = ul_copy_span(&arena, (const char *)bytes, size);
    ul_terms terms = {0};
    ul_piece piece;
    const bool parsed = ul_parse_terms(&ctx, &arena, "covariates", text, &terms) == UNLURK_OK;
    for (size_t t = 0; parsed && t < terms.count; t++)
        for (size_t i = 0; i < terms.terms[t].count; i++)
            if (!*terms.terms[t].pieces[i].column || terms.terms[t].pieces[i].power > UL_MAX_POWER)
                abort();
    unlurk_options_create(&ctx, &options);
    unlurk_options_set(&ctx, options, "u-support", text);
    unlurk_options_set(&ctx, options, "seed", text);
    unlurk_options_set(&ctx, options, "outcome", text);
    ul_parse_response(&ctx, &arena, options, UL_OPT_OUTCOME, &piece);
    unlurk_options_free(options);
    return 0;
}
