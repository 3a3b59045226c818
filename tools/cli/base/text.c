#include "base/base.h"

int utf8_length(const char *text) {
    const unsigned char *c = (const unsigned char *)text;
    if (*c < 0x80)
        return 1;
    const int length = *c < 0xc2 ? 0 : *c < 0xe0 ? 2 : *c < 0xf0 ? 3 : *c < 0xf5 ? 4 : 0;
    for (int k = 1; k < length; ++k)
        if ((c[k] & 0xc0) != 0x80)
            return 0;
    const bool overlong = (*c == 0xe0 && c[1] < 0xa0) || (*c == 0xf0 && c[1] < 0x90);
    const bool no_character = (*c == 0xed && c[1] >= 0xa0) || (*c == 0xf4 && c[1] >= 0x90);
    return overlong || no_character ? 0 : length;
}

void make_printable(char *text) {
    for (char *c = text; *c; c += utf8_length(c))
        if ((unsigned char)*c < ' ' || *c == 0x7f || utf8_length(c) == 0)
            *c = '?';
}
