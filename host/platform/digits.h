/* A run of decimal digits, taken many at a time: a loop over single ones mispredicts its end in
 * every other number. The text must be readable for 16 bytes from where the run ends. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#ifdef __x86_64__
#include <emmintrin.h>
#endif

static const uint64_t UL_TENS[] = {1,
                                   10,
                                   100,
                                   1000,
                                   10000,
                                   100000,
                                   1000000,
                                   10000000,
                                   100000000,
                                   1000000000,
                                   10000000000,
                                   100000000000,
                                   1000000000000,
                                   10000000000000,
                                   100000000000000,
                                   1000000000000000,
                                   10000000000000000};

static inline bool ul_is_digit(char c) {
    return (unsigned)(c - '0') < 10;
}

/* Appends one to eight digits to `*number`, and returns their count. `at` is on a digit. */
static inline int ul_take_8_digits(const char *at, uint64_t *number) {
    const uint64_t each = 0x0101010101010101U;
    uint64_t word = 0;
    memcpy(&word, at, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    word ^= '0' * each; /* A digit's byte is now its value. */
    const uint64_t others = (word | (word + 6 * each)) & 0xF0 * each;
    const int count = others ? __builtin_ctzll(others) / 8 : 8;
    word <<= 64 - 8 * count;
    word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FFU;
    word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFFU;
    *number = *number * UL_TENS[count] + (uint32_t)(word * 10000 + (word >> 32));
    return count;
}

#ifdef __x86_64__
/* Takes k zeros off the end of a number: a shift divides by 2^k, and the inverse of 5^k modulo 2^64
 * by the rest. */
static inline uint64_t ul_drop_zeros(uint64_t number, int k) {
    static const uint64_t INVERSE_FIVES[] = {
        0x0000000000000001U, 0xCCCCCCCCCCCCCCCDU, 0x8F5C28F5C28F5C29U, 0x1CAC083126E978D5U,
        0xD288CE703AFB7E91U, 0x5D4E8FB00BCBE61DU, 0x790FB65668C26139U, 0xE5032477AE8D46A5U,
        0xC767074B22E90E21U, 0x8E47CE423A2E9C6DU, 0x4FA7F60D3ED61F49U, 0x0FEE64690C913975U,
        0x3662E0E1CF503EB1U, 0xA47A2CF9F6433FBDU, 0x54186F653140A659U, 0x7738164770402145U,
        0xE4A4D1417CD9A041U};
    return (number >> k) * INVERSE_FIVES[k];
}

static inline int ul_take_16_digits(const char *at, uint64_t *number) {
    static const int8_t FIRST[32] = {-1, -1, -1, -1, -1, -1, -1, -1,
                                     -1, -1, -1, -1, -1, -1, -1, -1};
    __m128i lanes = _mm_sub_epi8(_mm_loadu_si128((const __m128i *)at), _mm_set1_epi8('0'));
    const int count = __builtin_ctz(
        (unsigned)_mm_movemask_epi8(_mm_adds_epu8(lanes, _mm_set1_epi8(128 - 10))) | 1U << 16);
    lanes = _mm_and_si128(lanes, _mm_loadu_si128((const __m128i *)(FIRST + 16 - count)));
    /* Neighbours join into numbers of two, four and eight digits. */
    lanes = _mm_srli_epi16(_mm_mullo_epi16(lanes, _mm_set1_epi16(10 << 8 | 1)), 8);
    lanes = _mm_madd_epi16(lanes, _mm_set1_epi32(1 << 16 | 100));
    lanes = _mm_madd_epi16(_mm_packs_epi32(lanes, lanes), _mm_set1_epi32(1 << 16 | 10000));
    const uint64_t halves = (uint64_t)_mm_cvtsi128_si64(lanes);
    *number = *number * UL_TENS[count] +
              ul_drop_zeros((uint32_t)halves * UL_TENS[8] + (halves >> 32), 16 - count);
    return count;
}
#endif

/* Appends the whole run to `*number`, which may wrap round, and returns its end. */
static inline __attribute__((always_inline)) const char *ul_scan_digits(const char *at,
                                                                        uint64_t *number) {
#ifdef __x86_64__
    at += ul_take_16_digits(at, number);
#endif
    while (ul_is_digit(*at))
        at += ul_take_8_digits(at, number);
    return at;
}
