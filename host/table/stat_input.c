#include "host/table/stat_input.h"

#include "host/core/text.h"

#include <string.h>

enum { CARD = 80, STRL_HEADER = 17 };

static int open_file(const char *path, void *state) {
    (void)path;
    return fseeko(((ul_stat_input *)state)->file, 0, SEEK_SET);
}

static int close_file(void *state) {
    (void)state;
    return 0;
}

static readstat_off_t seek_file(readstat_off_t offset, readstat_io_flags_t whence, void *state) {
    FILE *file = ((ul_stat_input *)state)->file;
    const int origin = whence == READSTAT_SEEK_SET   ? SEEK_SET
                       : whence == READSTAT_SEEK_CUR ? SEEK_CUR
                                                     : SEEK_END;
    return fseeko(file, offset, origin) == 0 ? ftello(file) : -1;
}

/* A cell refers to its long string by 3 bytes of column and 5 of row, where format 118 has 2 and 6.
 */
static void renumber_strl(char *header) {
    enum { ROW = 4, ROW_BYTES = 8 }; /* The column comes first, and both are little-endian. */
    memmove(header + ROW + 1, header + ROW, ROW_BYTES - 1);
    header[ROW] = header[2];
    header[2] = 0;
}

static ssize_t read_file(void *bytes, size_t length, void *state) {
    ul_stat_input *input = state;
    if (input->end > 0 && ftello(input->file) + (off_t)length > input->end)
        length = (size_t)(input->end - ftello(input->file));
    length = fread(bytes, 1, length, input->file);
    if (input->follows_strl_tag && length == STRL_HEADER)
        renumber_strl(bytes);
    input->follows_strl_tag = input->renumbers_strls && length == 3 && memcmp(bytes, "GSO", 3) == 0;
    return (ssize_t)length;
}

static readstat_error_t ignore_progress(long size, readstat_progress_handler handler, void *user,
                                        void *state) {
    (void)size, (void)handler, (void)user, (void)state;
    return READSTAT_OK;
}

void ul_attach_input(readstat_parser_t *parser, ul_stat_input *input) {
    readstat_set_open_handler(parser, open_file);
    readstat_set_close_handler(parser, close_file);
    readstat_set_seek_handler(parser, seek_file);
    readstat_set_read_handler(parser, read_file);
    readstat_set_update_handler(parser, ignore_progress);
    readstat_set_io_ctx(parser, input);
}

off_t ul_second_member(FILE *file) {
    static const char MEMBER[] = "HEADER RECORD*******MEMB";
    char cards[512][CARD];
    off_t at = 0;
    int members = 0;
    rewind(file);
    for (size_t count = 1; count > 0;) {
        count = fread(cards, CARD, sizeof cards / CARD, file);
        for (size_t i = 0; i < count; i++, at += CARD)
            if (memcmp(cards[i], MEMBER, sizeof MEMBER - 1) == 0 && ++members == 2)
                return at;
    }
    return 0;
}

bool ul_is_stata_119(FILE *file) {
    char head[CARD];
    rewind(file);
    return ul_holds_bytes(head, fread(head, 1, sizeof head, file), "<release>119<", 13);
}
