/* The encoding of delimited text, and signs that it is not the one that the text is read in. */
#include "host/core/json.h"
#include "host/table/dialect.h"

static bool is_letter(unsigned char byte) {
    return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z';
}

/* Of bytes that are not UTF-8: they would make no words of a Western European language. Other
 * scripts give runs of high bytes. Central European letters fall on signs such as ³ and ¿. */
static bool looks_unlike_western(ul_span text) {
    const unsigned char *bytes = (const unsigned char *)text.start;
    size_t high = 0, strange = 0;
    for (size_t i = 1; i + 1 < text.length; i++) {
        const unsigned char before = bytes[i - 1], own = bytes[i], after = bytes[i + 1];
        if (own < 0x80)
            continue;
        const bool is_sign = own > 0xA0 && own < 0xC0 && !strchr("\xAD\xB0\xB4\xB5\xB7\xBA", own);
        high++;
        strange += (before >= 0x80 && !is_letter(after)) ||
                   (is_sign && is_letter(before) && is_letter(after));
    }
    return 8 * strange > high;
}

/* Of UTF-8: it was once read as Windows-1252, and saved again. */
static bool looks_encoded_twice(ul_span text) {
    return ul_holds_bytes(text.start, text.length, "Ã\xC2", 3) ||
           ul_holds_bytes(text.start, text.length, "â€", 5);
}

/* Each word that is not UTF-8 is converted as it is met. */
void ul_note_encoding(const ul_builder *builder, ul_span text, bool is_whole) {
    unlurk_context *ctx = builder->ctx;
    while (!is_whole && text.length > 0 && (unsigned char)text.start[text.length - 1] >= 0x80)
        text.length--;
    const bool is_utf8 = ul_is_utf8(text.start, text.length);
    ul_put_text(ctx, builder->reading, "encoding", is_utf8 ? "UTF-8" : "Windows-1252");
    if (is_utf8 ? !looks_encoded_twice(text) : !looks_unlike_western(text))
        return;
    ul_hint(ctx,
            is_utf8 ? "the text of %s looks garbled by an earlier change of encoding, as when é "
                      "shows as Ã©; export it again from its source"
                    : "%s is read as Windows-1252, but its text looks like another encoding; name "
                      "it with --encoding, such as gbk, shift_jis or windows-1251",
            builder->table->source);
    ul_warn(ctx, "%s", ctx->hint);
}
