#include "host/core/labels.h"

#include "host/core/json.h"

static const char *key_like(const json_t *object, const char *name) {
    const char *key = NULL;
    const json_t *value = NULL;
    if (json_object_get(object, name))
        return name;
    json_object_foreach ((json_t *)object, key, value)
        if (ul_compare_folded(key, name) == 0)
            return key;
    return NULL;
}

const char *ul_label_in(const json_t *labels, const char *name) {
    const char *key = key_like(labels, name);
    return key ? json_string_value(json_object_get(labels, key)) : NULL;
}

/* Takes a part in back quotes, or else all up to `end`. */
static ul_span next_part(const char **rest, const char *end) {
    const char *start = *rest + strspn(*rest, " "),
               *closing = *start == '`' ? strchr(start + 1, '`') : NULL;
    *rest = closing ? closing + 1 + strspn(closing + 1, " ") : end;
    return closing ? ul_trim((ul_span){start + 1, (size_t)(closing - start - 1)})
                   : ul_trim((ul_span){start, (size_t)(end - start)});
}

/* A comma ends a label only if another NAME= follows. */
static const char *end_of_label(const char *text) {
    const char *comma = ul_first_or_end(text, ',');
    while (*comma && comma[1 + strcspn(comma + 1, ",=")] != '=' && comma[1] != '`')
        comma = ul_first_or_end(comma + 1, ',');
    return comma;
}

unlurk_status ul_read_labels(unlurk_context *ctx, const unlurk_options *options) {
    UL_KEEP(ctx, ctx->labels, json_object());
    for (const char *rest = ul_option_text(options, UL_OPT_LABELS); *rest; rest += *rest == ',') {
        const char *item = rest;
        const ul_span name = next_part(&rest, rest + strcspn(rest, "=,"));
        const bool has_text = *rest == '=';
        rest += has_text;
        const ul_span words = has_text ? next_part(&rest, end_of_label(rest)) : (ul_span){0};
        if (name.length == 0 || words.length == 0 || (*rest && *rest != ','))
            return UL_BAD_CALL(ctx, "--labels cannot read '%.60s'; give each as NAME=TEXT", item);
        UL_TEXT(key);
        UL_TEXT(text);
        ul_append_utf8(&key, name.start, name.length);
        ul_append(&text, words.start, words.length);
        ul_put_built_text(ctx, ctx->labels, ul_text_of(&key), &text);
        ctx->out_of_memory |= key.failed;
    }
    ctx->unused_labels = json_copy(ctx->labels);
    return UNLURK_OK;
}

void ul_offer_label(unlurk_context *ctx, const char *name, const char *label) {
    const char *given = key_like(ctx->unused_labels, name);
    if (given)
        json_object_del(ctx->unused_labels, given);
    if (ctx->labels && label && *label && !key_like(ctx->labels, name))
        ul_put_text(ctx, ctx->labels, name, label);
}

/* A term, a group of benchmarks and a finished estimate's roles have names but are no columns. */
static bool is_mentioned(const unlurk_options *options, const char *name) {
    static const ul_option NAMING[] = {UL_OPT_OUTCOME, UL_OPT_TREATMENT, UL_OPT_COVARIATES,
                                       UL_OPT_BENCHMARK, UL_OPT_TOGETHER};
    for (size_t i = 0; i < UL_COUNT(NAMING); i++) {
        const char *rest = ul_option_text(options, NAMING[i]);
        for (ul_span item; ul_next_item(&rest, ',', &item);) {
            const char *equals = memchr(item.start, '=', item.length);
            if (ul_span_is(item, name) ||
                (equals && ul_span_is((ul_span){item.start, (size_t)(equals - item.start)}, name)))
                return true;
        }
    }
    return false;
}

void ul_put_labels(unlurk_context *ctx, const unlurk_options *options, json_t *result) {
    const char *name = NULL;
    const json_t *label = NULL;
    json_object_foreach (ctx->unused_labels, name, label)
        if (!is_mentioned(options, name))
            ul_warn(ctx, "--labels names '%s', which is no column or benchmark; check its spelling",
                    name);
    ul_put(ctx, result, "labels", ctx->labels ? json_incref(ctx->labels) : json_object());
}
