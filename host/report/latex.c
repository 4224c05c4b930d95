#include "host/report/latex.h"

/* In characters: a longer name is wrapped, and a table that is wider is set smaller. */
enum { LONGEST_NAME = 24, WIDEST_SMALL = 78, WIDEST_SMALLER = 92, ROWS_A_PAGE = 41 };

/* What pdflatex cannot read, and has in mathematics: each character, and then its command. */
static const char SYMBOLS[] =
    " αalpha βbeta γgamma δdelta εepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu µmu νnu ξxi "
    "πpi "
    "ρrho σsigma ςvarsigma τtau υupsilon φphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi "
    "ΠPi "
    "ΣSigma ΦPhi ΨPsi ΩOmega ≥geq ≤leq ≠neq ≈approx ±pm ×times ÷div ∞infty √surd →rightarrow "
    "←leftarrow ·cdot …ldots ";

/* What it reads as it is, even in its oldest font encoding. */
static const char NATIVE[] =
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĀāĂăĆćČčĎďĒēĖėĚěĞğĪīİıŁłŃńŇňŌōŐőŒœ"
    "ŘřŚśŞşŠšŢţŤťŪūŮůŰűŹźŻżŽž¡¿£§°²³–—‘’“”";

static unsigned code_of(ul_span character) {
    unsigned code = (unsigned char)*character.start & (0xFFU >> (character.length + 1));
    for (size_t k = 1; k < character.length; k++)
        code = code << 6 | ((unsigned char)character.start[k] & 0x3FU);
    return code;
}

/* Any other stays as it is for XeLaTeX and LuaLaTeX, and is its code for pdflatex. */
static void append_wide(ul_text *out, ul_span character) {
    const ul_label own = ul_label_of("%.*s", (int)character.length, character.start);
    const char *symbol = strstr(SYMBOLS, own.text);
    if (symbol)
        ul_print(out, "$\\%.*s$", (int)strcspn(symbol + character.length, " "),
                 symbol + character.length);
    else if (strstr(NATIVE, own.text))
        ul_print(out, "%s", own.text);
    else
        ul_print(out, "{\\ifx\\Umathchar\\undefined[U+%04X]\\else %s\\fi}", code_of(character),
                 own.text);
}

/* Right-aligned cells below the heading hold our own numbers, whose hyphens are minus signs. */
static void append_latex(ul_text *out, const char *text, bool numeric) {
    static const char NAMED[] = "~^\\<>|";
    static const char *const NAMES[] = {"asciitilde", "asciicircum", "backslash",
                                        "less",       "greater",     "bar"};
    for (const char *at = text; *at; at++) {
        size_t length = 1;
        while ((at[length] & 0xC0) == 0x80)
            length++;
        if (length > 1)
            append_wide(out, (ul_span){at, length});
        else if (strchr("&%$#_{}", *at))
            ul_print(out, "\\%c", *at);
        else if (strchr("[]`*", *at))
            ul_print(out, "{%c}", *at);
        else if (strchr(NAMED, *at))
            ul_print(out, "\\text%s{}", NAMES[strchr(NAMED, *at) - NAMED]);
        else if (*at == '"')
            ul_print(out, "\\texttt{\\char34}");
        else if (numeric && *at == '-' && at[1])
            ul_print(out, "$-$");
        else
            ul_append(out, *at < ' ' || *at > '~' ? " " : at, 1);
        at += length - 1;
    }
}

static void begin_tabular(const ul_text_table *table, ul_text *out) {
    const size_t columns = strlen(table->alignment);
    size_t widths[UL_MOST_TABLE_COLUMNS], total = 0;
    ul_measure_table(table, widths);
    for (size_t k = 0; k < columns; k++)
        total += 2 + (table->alignment[k] == 'l' ? ul_smaller(widths[k], LONGEST_NAME) : widths[k]);
    ul_print(out, "\\smallskip\\%s\\setlength{\\tabcolsep}{%dpt}\n\\begin{tabular}{@{}",
             total <= WIDEST_SMALL     ? "small"
             : total <= WIDEST_SMALLER ? "footnotesize"
                                       : "scriptsize",
             total <= WIDEST_SMALL ? 5 : 3);
    for (size_t k = 0; k < columns; k++)
        ul_print(out, "%s",
                 table->alignment[k] == 'r' ? "r"
                 : widths[k] > LONGEST_NAME ? "p{9em}"
                                            : "l");
    ul_print(out, "@{}}\n\\hline\n");
}

/* Returns the cell after the last. */
static const char *write_rows(const ul_text_table *table, const char *cell, size_t most,
                              ul_text *out) {
    const size_t columns = strlen(table->alignment);
    const char *const first = ul_text_of(&table->cells), *const end = first + table->cells.length;
    const bool is_heading = cell == first;
    for (size_t index = 0; cell < end && index < most * columns;
         cell += strlen(cell) + 1, index++) {
        append_latex(out, cell, !is_heading && table->alignment[index % columns] == 'r');
        ul_print(out, "%s", (index + 1) % columns ? " & " : " \\\\\n");
    }
    ul_print(out, "\\hline\n");
    return cell;
}

/* With no package a table cannot break, so a long one is several, each for a page. */
static void write_table(const ul_text_table *table, const char *caption, ul_text *out) {
    const char *const first = ul_text_of(&table->cells), *cell = NULL;
    do {
        ul_print(out, "\\begin{table}[htbp]\n\\centering\n%s\\caption{",
                 cell ? "\\addtocounter{table}{-1}" : "");
        append_latex(out, cell ? "Continued." : caption, false);
        ul_print(out, "}\n");
        begin_tabular(table, out);
        const char *body = write_rows(table, first, 1, out);
        cell = write_rows(table, cell ? cell : body, ROWS_A_PAGE, out);
        ul_print(out, "\\end{tabular}\n\\end{table}\n%s\n",
                 cell < first + table->cells.length ? "\\clearpage\n" : "");
    } while (cell < first + table->cells.length);
}

void ul_tables_latex(const ul_table_kind *const *kinds, const json_t *result, ul_text *out) {
    for (; *kinds; kinds++) {
        UL_TEXT(caption);
        ul_text_table table = (*kinds)->make(result);
        if (*table.alignment)
            write_table(&table, ul_caption_of_table(*kinds, result, &caption), out);
        out->failed |= table.cells.failed;
        ul_text_free(&table.cells);
    }
}
