#include "host/methods/corrections/corrector.h"

static unlurk_status find_estimator(unlurk_context *ctx, const ul_corrector *corrector,
                                    ul_span name, size_t *place) {
    UL_TEXT(names);
    for (*place = 0; corrector->estimators[*place].name; ++*place) {
        if (ul_span_is(name, corrector->estimators[*place].name))
            return UNLURK_OK;
        ul_print(&names, "%s%s", *place ? ", " : "", corrector->estimators[*place].name);
    }
    return UL_BAD_CALL(ctx, "--estimators names '%.*s'; choose among %s", (int)name.length,
                       name.start, ul_text_of(&names));
}

unlurk_status ul_choose_estimators(unlurk_context *ctx, const ul_corrector *corrector,
                                   const unlurk_options *options, ul_chosen *chosen) {
    const char *list =
        ul_given(options, UL_OPT_ESTIMATORS) ? ul_option_text(options, UL_OPT_ESTIMATORS) : NULL;
    bool taken[UL_MOST_ESTIMATORS] = {false};
    *chosen = (ul_chosen){0};
    for (; !list && chosen->count < corrector->default_count; chosen->count++)
        chosen->places[chosen->count] = chosen->count;
    for (ul_span name; ul_next_item(&list, ',', &name);) {
        size_t place = 0;
        UL_TRY(find_estimator(ctx, corrector, name, &place));
        if (!taken[place])
            chosen->places[chosen->count++] = place;
        taken[place] = true;
    }
    return UNLURK_OK;
}
