/* Writes the benchmarks' data to standard output: make_data ROWS.
 * Ten normal covariates to 15 digits, as R would save them, a treatment z, a binary outcome y and a
 * continuous one g, all confounded by a uniform U at c = (1, 1). The effect is 0.5. */
#include "host/core/generator.h"

#include <stdio.h>
#include <stdlib.h>

int main(int count, char **words) {
    if (count != 2)
        return EXIT_FAILURE;
    ul_generator random = {1, UL_STREAM_SIMULATION, 0, 0};
    puts("x1,x2,x3,x4,x5,x6,x7,x8,x9,x10,z,y,g");
    for (long row = strtol(words[1], NULL, 10); row > 0; row--) {
        const double u = ul_uniform(&random);
        double treatment_index = u - 0.7, outcome_index = u - 1.0;
        for (int j = 0; j < 10; j++) {
            const double x = ul_normal(&random);
            treatment_index += (j % 2 ? 0.25 : -0.2) * x;
            outcome_index += (j % 3 ? 0.2 : -0.3) * x;
            printf("%.15g,", x);
        }
        const double z = ul_bernoulli(&random, ul_expit(treatment_index));
        const double y = ul_bernoulli(&random, ul_expit(outcome_index + 0.5 * z));
        printf("%d,%d,%.15g\n", (int)z, (int)y, outcome_index + 0.5 * z + ul_normal(&random));
    }
    return ferror(stdout) ? EXIT_FAILURE : EXIT_SUCCESS;
}
