#include "host/core/language.h"

#include "host/core/json.h"
#include "host/core/number.h"
#include "host/core/options.h"

#include <ctype.h>

typedef struct {
    const char *equals, *truth, *prefix; /* of a keyword's value, of a flag, and of a function */
    bool has_formulas;                   /* A formula is the only way to give covariates. */
} language;

static bool is_in_word(char letter) {
    return isalnum((unsigned char)letter) || letter == '_' || (unsigned char)letter >= 0x80;
}

/* A word, with any signs that lie inside it, as in 0:1:11 or low-rank. */
static ul_span word_at(const char *start) {
    const char *end = start;
    while (is_in_word(*end) || (end > start && *end && strchr("-.,:", *end) && is_in_word(end[1])))
        end++;
    return (ul_span){start, (size_t)(end - start)};
}

static bool is_among(ul_span word, const char *choices) {
    for (ul_span choice; ul_next_item(&choices, '|', &choice);)
        if (choice.length == word.length && memcmp(choice.start, word.start, word.length) == 0)
            return true;
    return false;
}

/* Each of these takes what starts at `at`, and returns its length, or 0 if it is not of its kind.
 */

static size_t take_option(const language *own, const char *at, ul_text *out) {
    const ul_span name = {
        at + 2, strncmp(at, "--", 2) == 0 ? strspn(at + 2, "abcdefghijklmnopqrstuvwxyz-") : 0};
    const char *placeholder = NULL, *known = NULL;
    for (size_t i = 0; name.length > 0 && (known = ul_option_at(~0U, i, &placeholder, NULL)); i++)
        if (ul_span_is(name, known))
            break;
    if (!known)
        return 0;
    if (own->has_formulas && is_among(name, "covariates|outcome")) {
        ul_print(out, "the formula's %s", known);
        return 2 + name.length;
    }
    for (const char *letter = known; *letter; letter++)
        ul_append(out, *letter == '-' ? "_" : letter, 1);
    const char *after = name.start + name.length;
    const ul_span value = *after == ' ' ? word_at(after + 1) : (ul_span){after, 0};
    double number = 0.0;
    if (!placeholder)
        ul_print(out, "%s%s", own->equals, own->truth);
    if (!placeholder || value.length == 0 ||
        !(isdigit((unsigned char)*value.start) || is_among(value, placeholder) ||
          is_among(value, "logit|probit|gaussian|poisson")))
        return 2 + name.length;
    const char *quote = ul_parse_plain_number(value, &number) ? "" : "\"";
    ul_print(out, "%s%s%.*s%s", own->equals, quote, (int)value.length, value.start, quote);
    return 3 + name.length + value.length;
}

#define CHOICE_OF(CONSTANT, name, takes) #name "|"

static size_t take_command(const language *own, const char *at, ul_text *out) {
    const ul_span name = *at == '`' ? word_at(at + 1) : (ul_span){at, 0};
    if (name.length == 0 || name.start[name.length] != '`' ||
        !is_among(name, UL_COMMANDS(CHOICE_OF)))
        return 0;
    ul_print(out, "%s%.*s()", own->prefix, (int)name.length, name.start);
    return name.length + 2;
}

/* In R's formulas x^2 is x, so advice to add it would change nothing. */
static size_t take_power(const language *own, const char *message, const char *at, ul_text *out) {
    size_t base = 0;
    while (is_in_word(at[base]) || (base > 0 && at[base] == '.'))
        base++;
    if (!own->has_formulas || base == 0 || isdigit((unsigned char)*at) || at[base] != '^' ||
        !isdigit((unsigned char)at[base + 1]) || (at > message && !strchr(" ,:", at[-1])))
        return 0;
    const size_t length = base + 1 + strspn(at + base + 1, "0123456789");
    ul_print(out, "I(%.*s)", (int)length, at);
    return length;
}

static void reword(const language *own, const char *message, ul_text *out) {
    for (const char *at = message; *at;) {
        size_t taken = 0;
        if (at == message || !(is_in_word(at[-1]) || at[-1] == '-'))
            taken = take_option(own, at, out) + take_command(own, at, out) +
                    take_power(own, message, at, out);
        if (taken == 0)
            ul_append(out, at, 1);
        at += taken ? taken : 1;
    }
}

static void in_r(const char *message, ul_text *out) {
    reword(&(language){" = ", "TRUE", "unlurk_", true}, message, out);
}

static void in_python(const char *message, ul_text *out) {
    reword(&(language){"=", "True", "", false}, message, out);
}

unlurk_status unlurk_context_set_language(unlurk_context *context, const char *name) {
    if (!context || !name || !is_among(ul_span_of(name), "shell|r|python"))
        return UL_BAD_CALL(context, "the language is one of shell, r and python");
    context->reword = *name == 'r' ? in_r : *name == 'p' ? in_python : NULL;
    return UNLURK_OK;
}

static void reword_text(unlurk_context *ctx, json_t *text) {
    UL_TEXT(reworded);
    if (!json_is_string(text))
        return;
    ctx->reword(json_string_value(text), &reworded);
    ctx->out_of_memory |= reworded.failed || json_string_set(text, ul_text_of(&reworded)) != 0;
}

void ul_reword_result(unlurk_context *ctx, json_t *result) {
    static const char *const LISTS[] = {"warnings", "notes", "checks"};
    const char *name = NULL;
    json_t *reason = NULL;
    if (!ctx->reword)
        return;
    for (size_t i = 0; i < UL_COUNT(LISTS); i++)
        UL_EACH_AT (entry, ul_find(result, LISTS[i]), "")
            reword_text(ctx, ul_find(entry, json_is_object(entry) ? "text" : ""));
    UL_EACH_AT (row, json_is_array(ul_find(result, "rows")) ? ul_find(result, "rows") : NULL, "")
        reword_text(ctx, ul_find(row, "reason"));
    json_object_foreach (ul_find(result, "reasons"), name, reason)
        reword_text(ctx, reason);
}
