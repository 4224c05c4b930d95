/* Prints the tipping point of a study with the columns y, z, x1 and x2: tipping_point FILE. */
#include <stdio.h>
#include <unlurk/unlurk.h>

int main(int count, char **words) {
    const char *path = count > 1 ? words[1] : "study.csv";
    unlurk_context *context = NULL;
    unlurk_data *data = NULL;
    unlurk_options *options = NULL;
    unlurk_result *result = NULL;
    const int failed = unlurk_context_create(&context) || unlurk_data_create(context, &data) ||
                       unlurk_data_add_file(context, data, path) ||
                       unlurk_options_create(context, &options) ||
                       unlurk_options_set(context, options, "outcome", "y") ||
                       unlurk_options_set(context, options, "treatment", "z") ||
                       unlurk_options_set(context, options, "covariates", "x1,x2") ||
                       unlurk_tip(context, data, options, &result);
    if (failed)
        fprintf(stderr, "%s\n", unlurk_last_error(context));
    else
        printf("%g\n", unlurk_result_number(result, "tipping/significance"));
    unlurk_result_free(result);
    unlurk_options_free(options);
    unlurk_data_free(data);
    unlurk_context_free(context);
    return failed;
}
