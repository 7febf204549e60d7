#include "link/word.h"

#include <ctype.h>

static bool append_digit(struct cvbs_word *word, char digit, int bits)
{
    static const char digits[] = "0123456789abcdef";
    const char *found = memchr(digits, tolower((unsigned char)digit), (size_t)1 << bits);
    word->bits += bits;
    if (found) {
        word->value |= (uint64_t)(found - digits) << (64 - word->bits);
        word->mask |= cvbs_bits_first(bits) >> (word->bits - bits);
    }
    return found || (bits == 1 && (digit == 'x' || digit == 'X'));
}

bool cvbs_word_parse(const char *text, void *word, struct cvbs_error *error)
{
    int digit_bits = 1;
    if (strncmp(text, "0x", 2) == 0 || strncmp(text, "0X", 2) == 0) {
        digit_bits = 4;
        text += 2;
    } else if (strncmp(text, "0b", 2) == 0) { /* the way to write a binary word that opens with 0x */
        text += 2;
    }
    struct cvbs_word parsed = {0};
    for (; *text; text++) {
        if (parsed.bits == CVBS_WORD_BITS_LIMIT)
            return cvbs_fail(error, "a word has at most %d bits", CVBS_WORD_BITS_LIMIT);
        if (!append_digit(&parsed, *text, digit_bits))
            return cvbs_fail(error, "not a word; give binary, with x for any bit, or 0x and hex");
    }
    if (!parsed.mask)
        return cvbs_fail(error, "a word needs a bit that is 0 or 1");
    *(struct cvbs_word *)word = parsed;
    return true;
}

const char *cvbs_word_text(const struct cvbs_word *word, char text[CVBS_WORD_BITS_LIMIT + 1])
{
    for (int n = 0; n < word->bits; n++)
        text[n] = "xx01"[2 * (word->mask << n >> 63) + (word->value << n >> 63)];
    text[word->bits] = '\0';
    return text;
}
