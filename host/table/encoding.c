#include "host/table/encoding.h"

#include <string.h>

static bool is_letter(unsigned char byte) {
    return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z';
}

/* Other scripts give runs of high bytes. Central European letters fall on signs such as ³ and ¿. */
bool ul_looks_unlike_western(ul_span text) {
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

bool ul_looks_encoded_twice(ul_span text) {
    return memmem(text.start, text.length, "Ã\xC2", 3) || memmem(text.start, text.length, "â€", 5);
}
