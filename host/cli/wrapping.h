/* The program's own words, kept within the terminal. */
#pragma once

#include <stdio.h>

/* The terminal's width, or else that of COLUMNS, or else 80; but never so wide that it reads badly.
 */
int text_columns(FILE *stream);

/* Prints `lead`, and then the text from column `indent` on. A line that starts with a space keeps
 * its place at the start of one. */
void print_wrapped(FILE *stream, const char *lead, int indent, const char *text);

/* Lines for a shell, continued by backslashes before an option where they are too long. */
void print_example(FILE *stream, const char *lines);
