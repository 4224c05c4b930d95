/* The rank-4 kernel over the rows of a block.
 *
 *     t = row `observed` of alpha (B B + alpha I)^-1 s
 *
 * See "A row's score" in docs/method.md. */
#include "kernels/binary_row.h"
#include "kernels/cpu/lanewise.h"

UL_INLINE void score_rows(const ul_row_model *shared, bool product_odds, bool slopes,
                          ul_block *block) {
    const ul_row_model model = *shared; /* A copy, which no store to the block can alias. */
    for (size_t at = 0; at < block->rows; at += UL_LANES) {
        const ul_row row = ul_block_row(block, at);
        ul_score score;
        ul_binary_score(&model, &row, product_odds, slopes, &score);
        UL_EACH (i, UL_FIRST_SCALE) {
            UL_AT(block->value[i], at) = score.value[i];
            UL_EACH (j, slopes ? UL_FIRST_SCALE : 0)
                UL_AT(block->slope[i][j], at) = score.slope[i][j];
        }
    }
}

void ul_binary_block(const ul_row_model *model, bool slopes, ul_block *block) {
    if (model->product_odds && slopes)
        score_rows(model, true, true, block);
    else if (model->product_odds)
        score_rows(model, true, false, block);
    else if (slopes)
        score_rows(model, false, true, block);
    else
        score_rows(model, false, false, block);
}
