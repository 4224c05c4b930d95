/* One sheet of an xlsx workbook. It is turned into delimited text as it is read, so that titles,
 * empty rows and missing values are handled as in any other file. */
#include "host/core/number.h"
#include "host/table/formats.h"
#include "host/table/xml.h"

#include <ctype.h>
#include <stdlib.h>

/* The size of a sheet in Excel. */
enum { MAX_SHEET_ROWS = 1 << 20, MAX_SHEET_COLUMNS = 1 << 14 };

/* Cells of one column that show the value of the first. */
typedef struct {
    size_t column, top, bottom;
} merged_cells;

typedef struct {
    ul_builder *builder;
    const ul_workbook_tables *tables;
    ul_xml xml;
    ul_text lines; /* not yet handed on, from `sent` */
    size_t sent, total_sent;
    size_t row, column, written_column; /* from 1 */
    char type;
    bool is_date, in_phonetic, has_formula, has_value;
    ul_text cell;
    merged_cells *merged;
    size_t merged_count;
} sheet;

static unlurk_status damaged(const sheet *self, const char *fault) {
    return UL_BAD_DATA(self->builder->ctx,
                       "%s is a damaged workbook (%s near row %zu); save it again, or as CSV",
                       self->builder->table->source, fault, self->row);
}

static unlurk_status start_row(sheet *self, const char *number) {
    const size_t row = *number ? strtoul(number, NULL, 10) : self->row + 1;
    if (row <= self->row || row > MAX_SHEET_ROWS)
        return damaged(self, "rows are out of order");
    for (self->row += self->row == 0; self->row < row; self->row++)
        ul_append(&self->lines, "\n", 1);
    self->column = 0;
    self->written_column = 1;
    return UNLURK_OK;
}

/* Reads the letters of a reference like AB12. */
static size_t take_column(const char **at) {
    size_t column = 0;
    for (; **at >= 'A' && **at <= 'Z' && column <= MAX_SHEET_COLUMNS; ++*at)
        column = 26 * column + (size_t)(**at - 'A' + 1);
    return column;
}

static unlurk_status add_merged(sheet *self, const char *range) {
    const char *last = strchr(range, ':');
    if (!last)
        return UNLURK_OK;
    last++;
    merged_cells cells = {.column = take_column(&range)};
    take_column(&last);
    cells.top = strtoul(range, NULL, 10);
    cells.bottom = strtoul(last, NULL, 10);
    if ((self->merged_count & (self->merged_count - 1)) == 0)
        UL_GROW(self->builder->ctx, self->builder->arena, self->merged, 2 * self->merged_count + 1);
    self->merged[self->merged_count] = cells;
    self->merged_count += cells.bottom > cells.top && cells.column > 0;
    return UNLURK_OK;
}

static int compare_positions(const void *a, const void *b) {
    return (*(const uint32_t *)a > *(const uint32_t *)b) -
           (*(const uint32_t *)a < *(const uint32_t *)b);
}

/* A sheet lists these after its rows. */
static void fill_merged(const sheet *self) {
    const ul_table *table = self->builder->table;
    const uint32_t *positions = self->builder->positions;
    for (size_t k = 0; k < self->merged_count && table->rows > 0; k++) {
        const merged_cells cells = self->merged[k];
        double *values =
            cells.column <= table->column_count ? table->columns[cells.column - 1].values : NULL;
        const uint32_t *top = bsearch(&(uint32_t){(uint32_t)cells.top}, positions, table->rows,
                                      sizeof *positions, compare_positions);
        for (size_t i = top ? (size_t)(top - positions) + 1 : table->rows;
             values && i < table->rows && positions[i] <= cells.bottom; i++)
            values[i] = values[i - 1];
    }
}

static unlurk_status start_cell(sheet *self, const char **attributes) {
    const char *reference = ul_xml_attribute(attributes, "r");
    size_t column = take_column(&reference);
    column = column ? column : self->column + 1;
    if (column <= self->column || column > MAX_SHEET_COLUMNS || self->row == 0)
        return damaged(self, "cells are out of order");
    const char *type = ul_xml_attribute(attributes, "t");
    const size_t style = strtoul(ul_xml_attribute(attributes, "s"), NULL, 10);
    self->column = column;
    self->type = (char)(strcmp(type, "str") == 0 ? 'i' : *type ? *type : 'n');
    self->is_date = style < self->tables->style_count && self->tables->style_is_date[style];
    self->has_formula = self->has_value = false;
    self->cell.length = 0;
    return UNLURK_OK;
}

static unlurk_status on_open(void *user, const char *name, const char **attributes) {
    sheet *self = user;
    self->in_phonetic |= strcmp(name, "rPh") == 0;
    self->has_formula |= strcmp(name, "f") == 0;
    if (strcmp(name, "mergeCell") == 0)
        return add_merged(self, ul_xml_attribute(attributes, "ref"));
    if (strcmp(name, "row") == 0)
        return start_row(self, ul_xml_attribute(attributes, "r"));
    return strcmp(name, "c") == 0 ? start_cell(self, attributes) : UNLURK_OK;
}

/* The character of an escape like _x000D_, or 0 if there is none. */
static unsigned escaped_at(const char *at, const char *end) {
    if (end - at < 7 || at[0] != '_' || at[1] != 'x' || at[6] != '_')
        return 0;
    for (int i = 2; i < 6; i++)
        if (!isxdigit((unsigned char)at[i]))
            return 0;
    return (unsigned)strtoul(at + 2, NULL, 16);
}

/* Line breaks become spaces, so that a line's number is its row's. */
static void write_text(sheet *self, ul_span text) {
    ul_append(&self->lines, "\"", 1);
    for (const char *at = text.start; at < text.start + text.length; at++) {
        const unsigned escaped = escaped_at(at, text.start + text.length);
        const unsigned code = escaped ? escaped : (unsigned char)*at;
        ul_append(&self->lines, "\"", code == '"');
        if (escaped || code == '\n' || code == '\r')
            ul_append_character(&self->lines, code < ' ' ? ' ' : code);
        else
            ul_append(&self->lines, at, 1);
        at += escaped ? 6 : 0;
    }
    ul_append(&self->lines, "\"", 1);
}

/* By the Julian day's number, since some systems' calendars begin in 1970. */
static void write_date(sheet *self, double days) {
    const int64_t first_day = self->tables->from_1904 ? 2416481 : 2415019, whole = 86400,
                  seconds = llround(days * (double)whole) + first_day * whole,
                  time = seconds % whole;
    const int64_t a = seconds / whole + 32044, centuries = (4 * a + 3) / 146097,
                  b = a - 146097 * centuries / 4, years = (4 * b + 3) / 1461,
                  c = b - 1461 * years / 4, from_march = (5 * c + 2) / 153;
    ul_print(
        &self->lines, "%04d-%02d-%02d", (int)(100 * centuries + years - 4800 + from_march / 10),
        (int)(from_march + 3 - 12 * (from_march / 10)), (int)(c - (153 * from_march + 2) / 5 + 1));
    if (time != 0)
        ul_print(&self->lines, " %02d:%02d:%02d", (int)(time / 3600), (int)(time / 60 % 60),
                 (int)(time % 60));
}

static unlurk_status write_cell(sheet *self) {
    const ul_span value = {ul_text_of(&self->cell), self->cell.length};
    if (value.length == 0 && !(self->has_formula && (!self->has_value || self->type == 'n')))
        return UNLURK_OK;
    for (; self->written_column < self->column; self->written_column++)
        ul_append(&self->lines, ",", 1);
    double number = NAN;
    const bool is_number = ul_parse_plain_number(value, &number);
    if (value.length == 0) {
        write_text(self, ul_span_of(UL_UNCALCULATED));
    } else if (self->type == 's') {
        if (!(is_number && number >= 0.0 && number < (double)self->tables->string_count))
            return damaged(self, "a cell's text is absent");
        write_text(self, ul_span_of(self->tables->strings[(size_t)number]));
    } else if (self->type == 'b') {
        write_text(
            self,
            ul_span_of(number == 0.0 || (*ul_trim(value).start | 0x20) == 'f' ? "FALSE" : "TRUE"));
    } else if (self->type == 'n' && is_number && self->is_date && fabs(number) < 3e6) {
        write_date(self, number);
    } else if (self->type == 'n' && is_number) {
        /* The exponent shows that the point of 1.234 is a decimal mark. */
        const bool doubtful = value.length >= 5 && value.start[value.length - 4] == '.' &&
                              !strpbrk(value.start, "eE");
        ul_append(&self->lines, value.start, value.length);
        ul_append(&self->lines, "e0", doubtful ? 2 : 0);
    } else {
        write_text(self, value);
    }
    self->cell.length = 0;
    self->has_formula = false;
    return UNLURK_OK;
}

static unlurk_status on_close(void *user, const char *name, ul_span text) {
    sheet *self = user;
    if (strcmp(name, "v") == 0 || (strcmp(name, "t") == 0 && !self->in_phonetic)) {
        self->has_value = true;
        ul_append(&self->cell, text.start,
                  ul_smaller(text.length, UL_MAX_FIELD_BYTES + 1 - self->cell.length));
    } else if (strcmp(name, "rPh") == 0) {
        self->in_phonetic = false;
    } else if (strcmp(name, "c") == 0) {
        UL_TRY(write_cell(self));
    }
    /* One long text, shared by many cells, unpacks as a packed file does. */
    return ul_check_unpacked_size(self->builder->ctx, self->builder->table->source,
                                  (size_t)XML_GetCurrentByteIndex(self->xml.parser),
                                  self->total_sent + self->lines.length - self->sent);
}

static unlurk_status read_lines(void *state, char *bytes, size_t capacity, size_t *length) {
    sheet *self = state;
    if (self->sent == self->lines.length)
        self->sent = self->lines.length = 0;
    while (self->lines.length == 0 && !self->xml.finished) {
        UL_TRY(ul_xml_advance(&self->xml));
        if (self->lines.failed || self->cell.failed)
            return UL_NO_MEMORY(self->builder->ctx);
    }
    *length = ul_smaller(capacity, self->lines.length - self->sent);
    memcpy(bytes, ul_text_of(&self->lines) + self->sent, *length);
    self->sent += *length;
    self->total_sent += *length;
    return UNLURK_OK;
}

unlurk_status ul_read_sheet(ul_builder *builder, const ul_workbook_tables *tables,
                            const ul_text_stream *xml) {
    sheet self = {.builder = builder, .tables = tables};
    self.xml = (ul_xml){.ctx = builder->ctx,
                        .name = builder->table->source,
                        .input = *xml,
                        .handlers = {on_open, on_close, &self}};
    builder->is_typed = builder->keeps_positions = true;
    const unlurk_status status =
        ul_read_delimited(builder, &(ul_text_stream){read_lines, &self, 0}, true);
    if (status == UNLURK_OK)
        fill_merged(&self);
    ul_xml_free(&self.xml);
    ul_text_free(&self.lines);
    ul_text_free(&self.cell);
    return status;
}
