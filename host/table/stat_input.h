/* What ReadStat is given of a file, where the whole would mislead it. */
#pragma once

#include <readstat.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct {
    FILE *file;
    off_t end;            /* where it is cut short, or 0 */
    bool renumbers_strls; /* as versions of ReadStat that misread format 119 expect them */
    bool follows_strl_tag;
} ul_stat_input;

void ul_attach_input(readstat_parser_t *parser, ul_stat_input *input);

/* Where the second data set of a SAS transport file begins, or 0. ReadStat would take it for rows.
 */
off_t ul_second_member(FILE *file);

bool ul_is_stata_119(FILE *file);
