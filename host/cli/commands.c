#include "host/cli/commands.h"

#include <string.h>

#define STUDY "study.csv --outcome y --treatment z --covariates x1,x2"
#define REPORT "write the report, figures and tables there"
#define SEVERAL "Several DATA files are imputations of one study; - is standard input."

static const command COMMANDS[] = {
    {.name = "analyze",
     .operands = "DATA...",
     .method = unlurk_analyze,
     .output = "DIR",
     .output_help = REPORT,
     .summary = "the whole analysis, in words, with a report to publish",
     .details =
         "Finds how strong a hidden confounder must be to overturn the result, and compares that\n"
         "with the observed covariates.\n" SEVERAL,
     .example = "unlurk analyze " STUDY " -o report"},
    {.name = "fit",
     .operands = "DATA...",
     .method = unlurk_fit,
     .summary = "the effect at one strength of hidden confounding",
     .details =
         "A hidden confounder U adds c_gamma U to the treatment's index and c_delta U to the\n"
         "outcome's.\n" SEVERAL,
     .example = "unlurk fit " STUDY " \\\n      --c-gamma 1 --c-delta 1"},
    {.name = "sweep",
     .operands = "DATA...",
     .method = unlurk_sweep,
     .summary = "the effect over a grid of strengths",
     .details =
         "A point with no estimate gets a status that says why, and the others go on.\n" SEVERAL,
     .example = "unlurk sweep " STUDY " \\\n      --c-gamma 0:2:5 --c-delta 0:2:5"},
    {.name = "tip",
     .operands = "DATA...",
     .method = unlurk_tip,
     .summary = "the least strengths that overturn the result",
     .details =
         "A value that does not exist comes with its reason. --json adds the contours.\n" SEVERAL,
     .example = "unlurk tip " STUDY},
    {.name = "negcontrol",
     .operands = "DATA",
     .method = unlurk_negcontrol,
     .output = "DIR",
     .output_help = REPORT,
     .summary = "remove hidden confounding with two negative controls",
     .details =
         "Z has no effect on the outcome; neither it nor the treatment has any on W. Both are\n"
         "categorical, and related to the hidden confounder. A model's terms replace its default.",
     .example = "unlurk simulate negcontrol --n 4000 -o controls.csv\n"
                "  unlurk negcontrol controls.csv --outcome y --treatment a \\\n"
                "      --nc-exposure z --nc-outcome w --covariates x7,x8,x7:x8"},
    {.name = "mnar",
     .operands = "DATA",
     .method = unlurk_mnar,
     .output = "DIR",
     .output_help = REPORT,
     .summary = "the effect when confounders are missing not at random",
     .details =
         "Whether a covariate is missing may depend on its own value and on the treatment, but\n"
         "given those not on the outcome.",
     .example = "unlurk simulate mnar-c --n 3000 -o gaps.csv\n"
                "  unlurk mnar gaps.csv --outcome y --treatment a --covariates x1,x2"},
    {.name = "tsiv",
     .operands = "PRIMARY AUXILIARY",
     .method = unlurk_tsiv,
     .output = "DIR",
     .output_help = REPORT,
     .summary = "an instrument, with outcome and treatment in different files",
     .details =
         "PRIMARY has the outcome and AUXILIARY the treatment. Both have the instrument Z and the\n"
         "covariates. A model's terms replace its default.",
     .example = "unlurk simulate tsiv --n 5000 -o primary.csv -o auxiliary.csv\n"
                "  unlurk tsiv primary.csv auxiliary.csv --outcome y --treatment a \\\n"
                "      --instrument z --covariates x1,x2"},
    {.name = "describe",
     .operands = "DATA",
     .method = unlurk_describe,
     .summary = "how a file is read, and what its columns hold",
     .details =
         "DATA is delimited text, .xlsx, .dta, .sav, .por, .sas7bdat or .xpt, plain or in gzip.",
     .example = "unlurk describe study.csv"},
    {.name = "simulate",
     .operands = "DESIGN",
     .output = "FILE",
     .output_help = "write one sample as CSV; - is standard output",
     .summary = "write a sample of a design, or run its Monte Carlo study",
     .details = "DESIGN is binary-u, beta-u, dependent-beta, dependent-normal or gaussian-y; "
                "negcontrol or\n"
                "negcontrol-2 to -5; mnar-a to -d, mnar-weak or mnar-d-wrong; tsiv or tsiv-2 to "
                "-5, which\n"
                "take -o twice. A design takes only its own method's options.",
     .example = "unlurk simulate beta-u --n 2000 -o study.csv"},
    {.name = "backends",
     .operands = "",
     .summary = "the back ends that this machine offers",
     .details = "--backend chooses among them. They all give the same results.",
     .example = "unlurk backends"},
};

enum { COMMAND_COUNT = sizeof COMMANDS / sizeof *COMMANDS, HELP_COLUMN = 30, HELP_WIDTH = 88 };

const command *find_command(const char *name) {
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        if (strcmp(COMMANDS[i].name, name) == 0)
            return &COMMANDS[i];
    return NULL;
}

const command *command_at(size_t index) {
    return index < COMMAND_COUNT ? &COMMANDS[index] : NULL;
}

void print_overview(FILE *stream) {
    fputs("unlurk: how strong would a hidden confounder have to be to overturn a result?\n\n"
          "Usage: unlurk COMMAND [ARGUMENTS] [OPTIONS]\n\nCommands:\n",
          stream);
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        fprintf(stream, "  %-12s%s\n", COMMANDS[i].name, COMMANDS[i].summary);
    fputs("\nExamples:\n", stream);
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        fprintf(stream, "  %s\n", COMMANDS[i].example);
    fputs("\n`unlurk COMMAND --help` lists a command's options, and `unlurk --version` the "
          "release.\n",
          stream);
}

static void print_option(const char *dashes, const char *name, const char *value,
                         const char *help) {
    int column = printf("  %s%s %s", dashes, name, value ? value : "");
    for (bool first = true; *help; first = false) {
        const int length = (int)strcspn(help, " ");
        if (first ? column >= HELP_COLUMN : column + 1 + length > HELP_WIDTH)
            column = printf("\n") - 1;
        column +=
            printf("%*s%.*s", column < HELP_COLUMN ? HELP_COLUMN - column : 1, "", length, help);
        help += length + (help[length] == ' ');
    }
    putchar('\n');
}

void visit_options(const command *about, void (*visit)(const char *dashes, const char *name,
                                                       const char *value, const char *help)) {
    for (size_t i = 0;; i++) {
        const char *value = NULL, *help = NULL,
                   *name = unlurk_option_at(about->name, i, &value, &help);
        if (!name)
            break;
        visit("--", name, value, help);
    }
    if (about->output)
        visit("-o, --", "output", about->output, about->output_help);
    visit("--", "json, --csv", NULL, "machine-readable output at full precision");
}

void print_help(const command *about) {
    printf("unlurk %s: %s\n\nUsage: unlurk %s %s%s[OPTIONS]\n\n%s\n\nOptions:\n", about->name,
           about->summary, about->name, about->operands, *about->operands ? " " : "",
           about->details);
    visit_options(about, print_option);
    printf("\nExample:\n  %s\n", about->example);
}
