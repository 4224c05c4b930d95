/* XML through Expat, fed a piece at a time, with names stripped of their prefixes. */
#pragma once

#include "host/table/source.h"

#include <expat.h>

typedef struct {
    unlurk_status (*open)(void *user, const char *name, const char **attributes);
    /* `text` is what came since the last tag. May be NULL. */
    unlurk_status (*close)(void *user, const char *name, ul_span text);
    void *user;
} ul_xml_handlers;

typedef struct {
    unlurk_context *ctx;
    const char *name; /* of the file, for messages */
    ul_text_stream input;
    ul_xml_handlers handlers;

    XML_Parser parser;
    ul_text text;
    size_t depth, quiet_bytes;
    unlurk_status status;
    bool finished;
} ul_xml;

/* Parses the next piece of the input, and sets `finished` after the last. */
unlurk_status ul_xml_advance(ul_xml *xml);
void ul_xml_free(ul_xml *xml);

/* "" if it is absent. */
const char *ul_xml_attribute(const char **attributes, const char *name);
