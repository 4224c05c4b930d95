#include "host/table/xml.h"

enum { PIECE_BYTES = 1 << 16, MAX_DEPTH = 100 };

static const char *local_name(const char *name) {
    const char *colon = strrchr(name, ':');
    return colon ? colon + 1 : name;
}

const char *ul_xml_attribute(const char **attributes, const char *name) {
    for (; *attributes; attributes += 2)
        if (strcmp(local_name(attributes[0]), name) == 0)
            return attributes[1];
    return "";
}

static unlurk_status damaged(const ul_xml *xml, const char *fault) {
    return UL_BAD_DATA(xml->ctx, "%s is a damaged workbook (%s); save it again, or as CSV",
                       xml->name, fault);
}

static void after_tag(ul_xml *xml, unlurk_status status) {
    xml->text.length = xml->quiet_bytes = 0;
    xml->status = status;
    if (status != UNLURK_OK)
        XML_StopParser(xml->parser, XML_FALSE);
}

static void on_open(void *user, const char *name, const char **attributes) {
    ul_xml *xml = user;
    if (xml->status == UNLURK_OK)
        after_tag(xml, ++xml->depth > MAX_DEPTH
                           ? damaged(xml, "it is nested too deeply")
                           : xml->handlers.open(xml->handlers.user, local_name(name), attributes));
}

static void on_close(void *user, const char *name) {
    ul_xml *xml = user;
    const ul_span text = {ul_text_of(&xml->text), xml->text.length};
    xml->depth--;
    if (xml->status == UNLURK_OK)
        after_tag(xml, xml->handlers.close
                           ? xml->handlers.close(xml->handlers.user, local_name(name), text)
                           : UNLURK_OK);
}

static void on_text(void *user, const char *text, int length) {
    ul_append(&((ul_xml *)user)->text, text, (size_t)length);
}

/* No workbook has one, and its entities could expand without end. */
static void on_doctype(void *user, const char *name, const char *system, const char *public,
                       int subset) {
    (void)name, (void)system, (void)public, (void)subset;
    after_tag(user, damaged(user, "it declares a document type"));
}

unlurk_status ul_xml_advance(ul_xml *xml) {
    if (!xml->parser) {
        UL_KEEP(xml->ctx, xml->parser, XML_ParserCreate(NULL));
        XML_SetUserData(xml->parser, xml);
        XML_SetElementHandler(xml->parser, on_open, on_close);
        XML_SetCharacterDataHandler(xml->parser, on_text);
        XML_SetStartDoctypeDeclHandler(xml->parser, on_doctype);
    }
    char piece[PIECE_BYTES];
    size_t length = 0;
    UL_TRY(xml->input.read(xml->input.state, piece, sizeof piece, &length));
    xml->finished = length == 0;
    xml->quiet_bytes += length;
    const bool parsed = XML_Parse(xml->parser, piece, (int)length, xml->finished) == XML_STATUS_OK;
    UL_TRY(xml->status);
    if (!parsed)
        return damaged(xml, XML_ErrorString(XML_GetErrorCode(xml->parser)));
    if (xml->quiet_bytes > UL_MAX_FIELD_BYTES)
        return UL_BAD_DATA(xml->ctx, "%s has a cell longer than the limit of %d MB", xml->name,
                           UL_MAX_FIELD_BYTES >> 20);
    return xml->text.failed ? UL_NO_MEMORY(xml->ctx) : ul_poll(xml->ctx);
}

void ul_xml_free(ul_xml *xml) {
    if (xml->parser)
        XML_ParserFree(xml->parser);
    ul_text_free(&xml->text);
}
