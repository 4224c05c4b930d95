#include "host/core/escape.h"

#include <string.h>

static void append_escaped(ul_text *out, const char *text, const char *special,
                           const char *const *escapes) {
    for (const char *at = text; *at; at++) {
        const char *found = strchr(special, *at);
        const char *escape = found                       ? escapes[found - special]
                             : (unsigned char)*at < 0x20 ? " "
                                                         : NULL;
        ul_append(out, escape ? escape : at, escape ? strlen(escape) : 1);
    }
}

void ul_append_xml(ul_text *out, const char *text) {
    static const char *const ESCAPES[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
    append_escaped(out, text, "&<>\"'", ESCAPES);
}

void ul_append_latex(ul_text *out, const char *text) {
    static const char *const ESCAPES[] = {"\\&",
                                          "\\%",
                                          "\\$",
                                          "\\#",
                                          "\\_",
                                          "\\{",
                                          "\\}",
                                          "\\textasciitilde{}",
                                          "\\textasciicircum{}",
                                          "\\textbackslash{}",
                                          "\\textless{}",
                                          "\\textgreater{}",
                                          "\\textbar{}",
                                          "\\texttt{\\char34}",
                                          "{[}",
                                          "{]}",
                                          "{`}",
                                          "{*}"};
    append_escaped(out, text, "&%$#_{}~^\\<>|\"[]`*", ESCAPES);
}
