/* An xlsx workbook: a zip of XML parts. This finds the sheet, and the tables its cells refer to. */
#include "host/core/json.h"
#include "host/table/formats.h"
#include "host/table/xml.h"

#include <ctype.h>
#include <stdlib.h>
#include <zip.h>

enum { MAX_SHEETS = 4096, MAX_FORMAT_ID = 4096 };

typedef struct {
    const char *name, *relation;
    bool hidden;
} sheet_entry;

typedef struct {
    unlurk_context *ctx;
    const char *source;
    ul_arena arena;
    zip_t *zip;
    size_t packed_size, unpacked_size;
    zip_file_t *part;

    sheet_entry sheets[MAX_SHEETS];
    size_t sheet_count;
    const sheet_entry *chosen;
    const char *book_path, *sheet_path, *strings_path, *styles_path;

    ul_workbook_tables tables;
    ul_text string;
    bool in_phonetic, in_cell_styles;
    bool format_is_date[MAX_FORMAT_ID];
} workbook;

static unlurk_status damaged(const workbook *self, const char *fault) {
    return UL_BAD_DATA(self->ctx,
                       "%s is a damaged or cut-off workbook (%s); save it again, or as CSV",
                       self->source, fault);
}

static unlurk_status read_part(void *state, char *bytes, size_t capacity, size_t *length) {
    workbook *self = state;
    const zip_int64_t got = zip_fread(self->part, bytes, capacity);
    if (got < 0)
        return damaged(self, zip_file_strerror(self->part));
    *length = (size_t)got;
    self->unpacked_size += *length;
    return ul_check_unpacked_size(self->ctx, self->source, self->packed_size, self->unpacked_size);
}

static unlurk_status open_part(workbook *self, const char *path) {
    if (self->part)
        zip_fclose(self->part);
    zip_stat_t stated;
    self->part = zip_stat(self->zip, path, ZIP_FL_NOCASE, &stated) == 0
                     ? zip_fopen(self->zip, path, ZIP_FL_NOCASE)
                     : NULL;
    if (!self->part)
        return damaged(self, zip_strerror(self->zip));
    return ul_check_unpacked_size(self->ctx, self->source, self->packed_size, stated.size);
}

static unlurk_status parse_part(workbook *self, const char *path, ul_xml_handlers handlers) {
    if (!path)
        return UNLURK_OK;
    UL_TRY(open_part(self, path));
    handlers.user = self;
    ul_xml xml __attribute__((cleanup(ul_xml_free))) = {.ctx = self->ctx,
                                                        .name = self->source,
                                                        .input = {read_part, self, 0},
                                                        .handlers = handlers};
    while (!xml.finished)
        UL_TRY(ul_xml_advance(&xml));
    return UNLURK_OK;
}

static unlurk_status on_workbook_tag(void *user, const char *name, const char **attributes) {
    workbook *self = user;
    const char *from_1904 = ul_xml_attribute(attributes, "date1904");
    self->tables.from_1904 |= *from_1904 == '1' || *from_1904 == 't';
    if (strcmp(name, "sheet") != 0 || self->sheet_count == MAX_SHEETS)
        return UNLURK_OK;
    sheet_entry *entry = &self->sheets[self->sheet_count++];
    entry->hidden = ul_holds_folded(ul_xml_attribute(attributes, "state"), "hidden");
    UL_KEEP(self->ctx, entry->name,
            ul_copy_text(&self->arena, ul_xml_attribute(attributes, "name")));
    UL_KEEP(self->ctx, entry->relation,
            ul_copy_text(&self->arena, ul_xml_attribute(attributes, "id")));
    return UNLURK_OK;
}

/* A target is relative to the folder of the part that names it, and may be written as in a URL. */
static char *resolve(ul_arena *arena, const char *from, const char *target) {
    const char *slash = strrchr(from, '/');
    char *path = ul_format(arena, "%.*s/%s", slash && *target != '/' ? (int)(slash - from) : 0,
                           from, target),
         *end = path;
    for (const char *at = path; path && *at;) {
        const size_t length = strcspn(at, "/");
        if (length == 2 && strncmp(at, "..", 2) == 0) {
            while (end > path && *--end != '/')
                continue;
        } else if (length > 1 || (length == 1 && *at != '.')) {
            if (end > path)
                *end++ = '/';
            for (size_t i = 0; i < length; i++) {
                const bool escaped = at[i] == '%' && i + 2 < length &&
                                     isxdigit((unsigned char)at[i + 1]) &&
                                     isxdigit((unsigned char)at[i + 2]);
                *end++ =
                    (char)(escaped ? strtol((const char[]){at[i + 1], at[i + 2], '\0'}, NULL, 16)
                                   : at[i]);
                i += escaped ? 2 : 0;
            }
        }
        at += length + (at[length] == '/');
    }
    if (path)
        *end = '\0';
    return path;
}

static unlurk_status on_package_relation(void *user, const char *name, const char **attributes) {
    workbook *self = user;
    const char *kind = strrchr(ul_xml_attribute(attributes, "Type"), '/');
    if (strcmp(name, "Relationship") == 0 && kind && strcmp(kind, "/officeDocument") == 0)
        UL_KEEP(self->ctx, self->book_path,
                resolve(&self->arena, "", ul_xml_attribute(attributes, "Target")));
    return UNLURK_OK;
}

static unlurk_status on_relation(void *user, const char *name, const char **attributes) {
    workbook *self = user;
    const char *type = ul_xml_attribute(attributes, "Type"),
               *target = ul_xml_attribute(attributes, "Target");
    const char **path = strcmp(ul_xml_attribute(attributes, "Id"), self->chosen->relation) == 0
                            ? &self->sheet_path
                        : strstr(type, "/sharedStrings") ? &self->strings_path
                        : strstr(type, "/styles")        ? &self->styles_path
                                                         : NULL;
    if (path && !*path && strcmp(name, "Relationship") == 0)
        UL_KEEP(self->ctx, *path, resolve(&self->arena, self->book_path, target));
    return UNLURK_OK;
}

static unlurk_status on_string_open(void *user, const char *name, const char **attributes) {
    (void)attributes;
    ((workbook *)user)->in_phonetic |= strcmp(name, "rPh") == 0;
    return UNLURK_OK;
}

static unlurk_status on_string_close(void *user, const char *name, ul_span text) {
    workbook *self = user;
    ul_workbook_tables *tables = &self->tables;
    self->in_phonetic &= strcmp(name, "rPh") != 0;
    if (strcmp(name, "t") == 0 && !self->in_phonetic && self->string.length <= UL_MAX_FIELD_BYTES)
        ul_append(&self->string, text.start, text.length);
    if (strcmp(name, "si") != 0)
        return self->string.failed ? UL_NO_MEMORY(self->ctx) : UNLURK_OK;
    if ((tables->string_count & (tables->string_count - 1)) == 0)
        UL_GROW(self->ctx, &self->arena, tables->strings, 2 * tables->string_count + 1);
    UL_KEEP(self->ctx, tables->strings[tables->string_count++],
            ul_copy_span(&self->arena, ul_text_of(&self->string), self->string.length));
    self->string.length = 0;
    return UNLURK_OK;
}

/* It shows a day, a month's name or a year, outside its quoted, bracketed and escaped parts. */
static bool is_date_code(const char *code) {
    for (const char *at = code; at && *at; at += at != NULL) {
        if (*at == '"' || *at == '[')
            at = strchr(at + 1, *at == '"' ? '"' : ']');
        else if (strchr("\\_*", *at) && at[1])
            at++;
        else if (strchr("dDyY", *at) || strncasecmp(at, "mmm", 3) == 0)
            return true;
    }
    return false;
}

/* The Western, East Asian and Thai ones of ECMA-376, part 1, 18.8.30. A time of day is a number. */
static void mark_built_in_dates(workbook *self) {
    static const size_t RANGES[][2] = {{14, 17}, {22, 22}, {27, 31}, {34, 36},
                                       {50, 58}, {71, 74}, {77, 77}, {81, 81}};
    for (size_t i = 0; i < UL_COUNT(RANGES); i++)
        for (size_t format = RANGES[i][0]; format <= RANGES[i][1]; format++)
            self->format_is_date[format] = true;
}

static unlurk_status on_style_tag(void *user, const char *name, const char **attributes) {
    workbook *self = user;
    ul_workbook_tables *tables = &self->tables;
    const size_t format =
        strtoul(ul_xml_attribute(attributes, "numFmtId"), NULL, 10) % MAX_FORMAT_ID;
    if (strcmp(name, "numFmt") == 0 && tables->style_count == 0)
        self->format_is_date[format] = is_date_code(ul_xml_attribute(attributes, "formatCode"));
    if (strcmp(name, "cellXfs") == 0 || strcmp(name, "cellStyleXfs") == 0)
        self->in_cell_styles = strcmp(name, "cellXfs") == 0;
    if (strcmp(name, "xf") != 0 || !self->in_cell_styles)
        return UNLURK_OK;
    if ((tables->style_count & (tables->style_count - 1)) == 0)
        UL_GROW(self->ctx, &self->arena, tables->style_is_date, 2 * tables->style_count + 1);

    tables->style_is_date[tables->style_count++] = self->format_is_date[format];
    return UNLURK_OK;
}

/* The sheet of that name, or else of that number; with no --sheet, the first that is shown. */
static unlurk_status choose_sheet(workbook *self, const char *asked) {
    UL_TEXT(names);
    size_t shown = 0;
    for (size_t i = 0; i < self->sheet_count; i++) {
        const sheet_entry *entry = &self->sheets[i];
        ul_list_item(&names, i, self->sheet_count, entry->name);
        shown += !entry->hidden;
        if (!self->chosen && (asked ? ul_compare_folded(asked, entry->name) == 0 : !entry->hidden))
            self->chosen = entry;
    }
    char *end = NULL;
    const size_t number = asked ? strtoul(asked, &end, 10) : 0;
    if (!self->chosen && asked && !*end && number >= 1 && number <= self->sheet_count)
        self->chosen = &self->sheets[number - 1];
    if (!self->chosen)
        return asked ? UL_BAD_DATA(self->ctx, "%s has no sheet '%s'; its sheets are %s",
                                   self->source, asked, ul_text_of(&names))
                     : damaged(self, "it shows no sheet");
    if (!asked && shown > 1)
        ul_warn(self->ctx, "%s has the sheets %s; '%s' was read, and --sheet chooses another",
                self->source, ul_text_of(&names), self->chosen->name);
    return UNLURK_OK;
}

static bool has_part(const workbook *self, const char *path) {
    return zip_name_locate(self->zip, path, ZIP_FL_NOCASE) >= 0;
}

static unlurk_status read_chosen_sheet(workbook *self, ul_builder *builder) {
    self->book_path = "xl/workbook.xml";
    if (has_part(self, "_rels/.rels"))
        UL_TRY(parse_part(self, "_rels/.rels", (ul_xml_handlers){.open = on_package_relation}));
    if (!has_part(self, self->book_path) || strstr(self->book_path, ".bin") ||
        strncmp(self->book_path, "word/", 5) == 0)
        return UL_BAD_DATA(
            self->ctx,
            "%s is a zip archive but not an .xlsx workbook; unpack it, or save it as .xlsx or CSV",
            self->source);
    const char *asked = ul_option_text(builder->options, UL_OPT_SHEET);
    UL_TRY(parse_part(self, self->book_path, (ul_xml_handlers){.open = on_workbook_tag}));
    UL_TRY(choose_sheet(self, asked));
    const char *slash = strrchr(self->book_path, '/'), *name = slash ? slash + 1 : self->book_path,
               *relations = NULL;
    UL_KEEP(self->ctx, relations,
            ul_format(&self->arena, "%.*s_rels/%s.rels", (int)(name - self->book_path),
                      self->book_path, name));
    mark_built_in_dates(self);
    UL_TRY(parse_part(self, relations, (ul_xml_handlers){.open = on_relation}));
    UL_TRY(parse_part(self, self->strings_path,
                      (ul_xml_handlers){.open = on_string_open, .close = on_string_close}));
    UL_TRY(parse_part(self, self->styles_path, (ul_xml_handlers){.open = on_style_tag}));
    if (!self->sheet_path)
        return damaged(self, "its sheet is absent");
    UL_TRY(open_part(self, self->sheet_path));
    ul_put_text(self->ctx, builder->reading, "sheet", self->chosen->name);

    const unlurk_status status =
        ul_read_sheet(builder, &self->tables, &(ul_text_stream){read_part, self, 0});
    if (status == UNLURK_ERR_DATA && !asked && self->sheet_count > 1)
        ul_set_error(self->ctx, "%s (this is sheet '%s' of %zu; --sheet chooses another)",
                     self->ctx->error, self->chosen->name, self->sheet_count);
    return status;
}

unlurk_status ul_read_workbook(ul_builder *builder, ul_source *seekable) {
    UL_TEMPORARY(builder->ctx, self, 1, workbook);
    self->ctx = builder->ctx;
    self->source = builder->table->source;
    self->packed_size = seekable->size;
    zip_error_t error = {0};
    zip_source_t *packed = zip_source_filep_create(seekable->file, 0, -1, &error);
    if (packed) {
        seekable->file = NULL; /* libzip closes it. */
        self->zip = zip_open_from_source(packed, 0, &error);
    }
    if (!self->zip) {
        zip_source_free(packed);
        return damaged(self, "its zip directory is absent");
    }
    const unlurk_status status = read_chosen_sheet(self, builder);
    if (self->part)
        zip_fclose(self->part);
    zip_discard(self->zip);
    ul_text_free(&self->string);
    ul_arena_clear(&self->arena);
    return status;
}
