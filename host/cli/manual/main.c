/* Writes the manual page, from the words of the program's own help. */
#include "host/cli/commands.h"

#include <stdlib.h>

/* So that roff takes none of it for a request, and a dash can be copied into a shell. */
static void put_text(const char *text) {
    for (const char *at = text; *at; at++) {
        if (at == text || at[-1] == '\n')
            fputs("\\&", stdout);
        if (*at == '\\')
            fputs("\\e", stdout);
        else if (*at == '-')
            fputs("\\-", stdout);
        else if (*at == '^')
            fputs("\\(ha", stdout);
        else
            putchar(*at);
    }
}

static void put_option(const char *dashes, const char *name, const char *value, const char *help) {
    fputs(".TP\n\\fB", stdout);
    put_text(dashes);
    put_text(name);
    fputs("\\fR \\fI", stdout);
    put_text(value ? value : "");
    fputs("\\fR\n", stdout);
    put_text(help);
    putchar('\n');
}

static void put_heading(const char *heading) {
    printf(".SS \"%s\"\n", heading);
}

static void put_command(command about) {
    printf(".SH \"unlurk %s %s\"\n", about.name, about.operands);
    put_text(about.details);
    fputs("\n.PP\n.EX\n  ", stdout);
    put_text(about.example);
    fputs("\n.EE\n", stdout);
    visit_options(&about, put_heading, put_option);
}

int main(void) {
    printf(".TH UNLURK 1 \"\" \"unlurk %s\"\n", unlurk_version());
    puts(".nh\n.ad l\n.SH NAME\n"
         "unlurk \\- how strong would a hidden confounder have to be to overturn a result?\n"
         ".SH SYNOPSIS\n"
         ".B unlurk\n.I COMMAND\n.RI [ ARGUMENTS ]\n.RI [ OPTIONS ]\n"
         ".SH DESCRIPTION\n"
         "Sensitivity analysis for observational studies, and three methods that correct for\n"
         "hidden confounding. Each command has a section below, with its options and their\n"
         "defaults in brackets.");
    for (size_t i = 0; unlurk_command_at(i); i++)
        put_option("", command_at(i).name, NULL, command_at(i).summary);
    for (size_t i = 0; unlurk_command_at(i); i++)
        put_command(command_at(i));
    puts(".SH EXIT STATUS\n"
         "0 with a result, 2 for a wrong call or unusable input, and 1 for any other failure.\n"
         "Warnings go to standard error.\n"
         ".SH SEE ALSO\n"
         "The manual starts at\n.I share/doc/unlurk/README.md\nin the installation's prefix.");
    return fflush(stdout) == 0 && !ferror(stdout) ? EXIT_SUCCESS : EXIT_FAILURE;
}
