/* Signs that text is not in the encoding that it is read in. */
#pragma once

#include "host/core/text.h"

/* Of bytes that are not UTF-8: they would make no words of a Western European language. */
bool ul_looks_unlike_western(ul_span text);

/* Of UTF-8: it was once read as Windows-1252, and saved again. */
bool ul_looks_encoded_twice(ul_span text);
