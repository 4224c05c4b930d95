/* Users' text, kept as text in markup. */
#pragma once

#include "host/core/text.h"

/* For HTML and SVG, in content or in a quoted attribute. */
void ul_append_xml(ul_text *out, const char *text);
void ul_append_latex(ul_text *out, const char *text);
