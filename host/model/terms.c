#include "host/model/terms.h"

#include "host/core/json.h"

#include <ctype.h>

typedef struct {
    unlurk_context *ctx;
    ul_arena *arena;
    const char *option, *list, *at;
} parser;

static unlurk_status malformed(const parser *self, const char *fault) {
    return UL_BAD_CALL(
        self->ctx,
        "--%s cannot read '%.200s': %s. A term is like a, a:b, a^2, log(a) or factor(a); "
        "put `back quotes` around a name with a comma, colon or caret",
        self->option, self->list, fault);
}

static void skip_spaces(parser *self) {
    while (isspace((unsigned char)*self->at))
        self->at++;
}

static bool take(parser *self, const char *text) {
    skip_spaces(self);
    const bool found = strncmp(self->at, text, strlen(text)) == 0;
    self->at += found ? strlen(text) : 0;
    return found;
}

/* A name may hold spaces, and brackets that balance, as in "weight (kg)". */
static unlurk_status parse_name(parser *self, const char *stops, const char **name) {
    const bool quoted = take(self, "`");
    const char *const start = self->at;
    for (size_t depth = 0; *self->at; self->at++) {
        if (quoted ? *self->at == '`' : depth == 0 && strchr(stops, *self->at))
            break;
        depth += *self->at == '(';
        depth -= *self->at == ')' && depth > 0;
    }
    const ul_span text = ul_trim((ul_span){start, (size_t)(self->at - start)});
    if (quoted && !take(self, "`"))
        return malformed(self, "a back quote is not closed");
    if (text.length == 0)
        return malformed(self, "a name is missing");
    UL_KEEP(self->ctx, *name, ul_copy_span(self->arena, text.start, text.length));
    return UNLURK_OK;
}

static unlurk_status parse_power(parser *self, ul_piece *piece) {
    skip_spaces(self);
    for (piece->power = 0; isdigit((unsigned char)*self->at) && piece->power <= UL_MAX_POWER;
         self->at++)
        piece->power = 10 * piece->power + (*self->at - '0');
    if (piece->factor)
        return malformed(self, "a factor has no powers");
    if (piece->power < 1 || piece->power > UL_MAX_POWER || *self->at == '.')
        return malformed(self, "a power must be a whole number from 1 to 20");
    return UNLURK_OK;
}

static unlurk_status parse_piece(parser *self, const char *stops, ul_piece *piece) {
    *piece = (ul_piece){.power = 1, .log = take(self, "log(")};
    if (take(self, "offset("))
        return UL_BAD_CALL(
            self->ctx,
            "--%s cannot hold an offset; give its column as --offset, or person-time as --exposure",
            self->option);
    piece->factor = !piece->log && take(self, "factor(");
    const bool bracketed = piece->log || piece->factor;
    UL_TRY(parse_name(self, bracketed ? ")" : stops, &piece->column));
    if (bracketed && !take(self, ")"))
        return malformed(self, "a bracket is not closed");
    return *stops && take(self, "^") ? parse_power(self, piece) : UNLURK_OK;
}

static unlurk_status parse_term(parser *self, ul_term *term) {
    const char *const start = self->at;
    *term = (ul_term){0};
    do {
        if (term->count == UL_MAX_POWER)
            return malformed(self, "a product has more than 20 parts");
        UL_GROW(self->ctx, self->arena, term->pieces, term->count + 1);
        UL_TRY(parse_piece(self, ",:^", &term->pieces[term->count++]));
    } while (take(self, ":"));
    const ul_span text = ul_trim((ul_span){start, (size_t)(self->at - start)});
    const ul_piece *only = term->count == 1 ? term->pieces : NULL;
    term->label = only && !only->log && !only->factor && only->power == 1
                      ? only->column
                      : ul_copy_span(self->arena, text.start, text.length);
    return term->label ? UNLURK_OK : UL_NO_MEMORY(self->ctx);
}

unlurk_status ul_parse_terms(unlurk_context *ctx, ul_arena *arena, const char *option,
                             const char *list, ul_terms *terms) {
    parser self = {ctx, arena, option, list, list};
    for (skip_spaces(&self); *self.at; skip_spaces(&self)) {
        if (terms->count == UL_MAX_MODEL_COLUMNS)
            return UL_BAD_CALL(ctx, "--%s has more terms than the limit of %d", option,
                               UL_MAX_MODEL_COLUMNS);
        const bool quoted = *self.at == '`';
        UL_GROW(ctx, arena, terms->terms, terms->count + 1);
        UL_TRY(parse_term(&self, &terms->terms[terms->count]));
        terms->count += quoted || strcmp(terms->terms[terms->count].label, "1") != 0;
        if (!take(&self, ",") && *self.at)
            return malformed(&self, "a comma is missing");
    }
    return UNLURK_OK;
}

unlurk_status ul_add_fixed_effect(unlurk_context *ctx, ul_arena *arena, const char *column,
                                  ul_terms *terms) {
    size_t t = 0;
    while (t < terms->count &&
           !(terms->terms[t].count == 1 && terms->terms[t].pieces->power == 1 &&
             !terms->terms[t].pieces->log && strcmp(terms->terms[t].pieces->column, column) == 0))
        t++;
    if (t == terms->count)
        UL_APPEND(ctx, arena, terms->terms, terms->count, (ul_term){.count = 1});
    ul_term *term = &terms->terms[t];
    term->is_fixed_effect = true;
    UL_NEW(ctx, arena, term->pieces, 1);
    *term->pieces = (ul_piece){.column = column, .factor = true, .power = 1};
    UL_KEEP(ctx, term->label, ul_format(arena, "factor(%s)", column));
    return UNLURK_OK;
}

unlurk_status ul_parse_response(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                                ul_option option, ul_piece *piece) {
    const char *text = ul_option_text(options, option), *name = ul_option_name(option);
    if (!text)
        return UL_BAD_CALL(ctx, "--%s is missing; name its column", name);
    parser self = {ctx, arena, name, text, text};
    UL_TRY(parse_piece(&self, "", piece));
    skip_spaces(&self);
    return *self.at ? UL_BAD_CALL(ctx, "--%s is '%s'; give a column, or log(column)", name, text)
                    : UNLURK_OK;
}

unlurk_status ul_want_terms(unlurk_context *ctx, ul_arena *arena, ul_wanted *wanted,
                            const ul_terms *terms) {
    for (size_t t = 0; t < terms->count; t++)
        for (const ul_piece *piece = terms->terms[t].pieces;
             piece < terms->terms[t].pieces + terms->terms[t].count; piece++)
            UL_TRY(ul_want_column(ctx, arena, wanted, piece->column, piece->factor));
    return UNLURK_OK;
}

bool ul_is_same_column(const ul_table *table, const char *one, const char *other) {
    const ul_column *column = table ? ul_column_named(table, one) : NULL;
    return table ? column && column == ul_column_named(table, other) : strcmp(one, other) == 0;
}

const ul_term *ul_term_using(const ul_table *table, const ul_terms *terms, const char *column) {
    for (size_t t = 0; t < terms->count; t++)
        for (size_t i = 0; i < terms->terms[t].count; i++)
            if (ul_is_same_column(table, terms->terms[t].pieces[i].column, column))
                return &terms->terms[t];
    return NULL;
}

void ul_put_terms(unlurk_context *ctx, json_t *parent, const char *key, const ul_terms *terms) {
    json_t *list = ul_put(ctx, parent, key, json_array());
    for (size_t t = 0; t < terms->count; t++)
        ul_put_text(ctx, list, NULL, terms->terms[t].label);
}
