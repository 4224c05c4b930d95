/* The program's commands, and their help. */
#pragma once

#include "unlurk/unlurk.h"

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    const char *name, *operands, *summary;
    bool takes_data, takes_design;
    const char *output; /* what -o names, or NULL */
    const char *output_help;
    const char *details, *example;
} command;

/* Each has no name if there is none. */
command find_command(const char *name);
command command_at(size_t index);

/* Visits the options of a command in the order of its help. `value` is NULL for a flag. */
void visit_options(const command *about, void (*visit_heading)(const char *heading),
                   void (*visit)(const char *dashes, const char *name, const char *value,
                                 const char *help));

void print_overview(FILE *stream);
void print_help(const command *about);
