#include "host/methods/analysis/table/messages.h"

#include "host/core/dictionary.h"
#include "host/report/figures/table_rows.h"

#include <ctype.h>

typedef struct {
    const char *text; /* as the first row has it */
    bool varies;
    size_t *rows, count;
} message;

/* Messages are alike if they are the same without their figures, their quoted names and their
 * brackets. */
static ul_span kind_of(const char *text, ul_text *kind) {
    enum { OPENING = 40 };
    int depth = 0;
    bool is_quoted = false;
    kind->length = 0;
    for (const char *at = text; *at && kind->length < OPENING; at++) {
        is_quoted ^= *at == '\'' && (is_quoted || at == text || at[-1] == ' ');
        depth += (*at == '(') - (*at == ')');
        if (!is_quoted && depth == 0 && isalpha((unsigned char)*at) && *at != 's')
            ul_append(kind, at, 1);
    }
    return (ul_span){ul_text_of(kind), kind->length};
}

static void name_rows(const json_t *rows, const message *of, ul_text *out) {
    if (of->count == json_array_size(rows))
        ul_print(out, "every row");
    for (size_t k = 0; of->count < json_array_size(rows) && k < of->count; k++)
        ul_list_item(out, k, of->count, ul_row_name(NULL, json_array_get(rows, of->rows[k])).text);
}

unlurk_status ul_tell_once(unlurk_context *ctx, const json_t *rows, const char *key,
                           void (*tell)(unlurk_context *ctx, const char *format, ...)) {
    UL_SCRATCH(scratch);
    UL_DICTIONARY(kinds);
    UL_TEXT(kind);
    message *messages = NULL;
    size_t count = 0;
    UL_EACH_AT (row, rows, "") {
        UL_EACH_AT (entry, row, key) {
            const char *text = json_string_value(entry);
            const int64_t number = ul_dictionary_add(&kinds, kind_of(text, &kind), row_index);
            if (number < 0)
                return UL_NO_MEMORY(ctx);
            if (!messages || (size_t)number == count)
                UL_APPEND(ctx, &scratch, messages, count, (message){.text = text});
            message *own = &messages[number];
            if (own->count > 0 && own->rows[own->count - 1] == row_index) {
                tell(ctx, "in %s: %s", ul_row_name(NULL, row).text, text);
                continue;
            }
            own->varies |= strcmp(own->text, text) != 0;
            UL_APPEND(ctx, &scratch, own->rows, own->count, row_index);
        }
    }
    for (size_t k = 0; k < count; k++) {
        UL_TEXT(where);
        name_rows(rows, &messages[k], &where);
        tell(ctx, "in %s%s: %s", ul_text_of(&where), messages[k].varies ? ", as in the first" : "",
             messages[k].text);
    }
    return UNLURK_OK;
}
