/* What the program asks of the system. It is compiled into the program, and not the library. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

/* From now on Ctrl-C is only noted. A library's factorisation cannot be asked to stop, so the run
 * has a second to end by itself, and is then ended. */
void ul_catch_interrupts(void);
bool ul_was_interrupted(void);

bool ul_stderr_is_terminal(void);

/* 0 if the stream is no terminal. */
int ul_terminal_columns(FILE *stream);

/* Has the standard streams pass bytes as they are. A closed one gets a stand-in that refuses
 * writing, so that no file takes its number. */
void ul_prepare_standard_streams(void);

/* The words that main() was given, in UTF-8 where the system has another form. They end in NULL. */
char **ul_words_of_call(char **given);

/* From now on a pipe that has lost its reader fails the write, and does not end the program. */
void ul_outlive_pipes(void);

/* From some fixed moment. */
double ul_seconds(void);

/* OpenBLAS's own threads are never used here, yet would spin on every core for their first tenth of
 * a second. */
void ul_dismiss_blas_threads(void);
