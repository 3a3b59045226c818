#include "model/typography.h"

/* No replacement is longer than what it replaces. */
struct twins {
    int count;
    const char *of[16][2];
};

static const struct twins line_ends = {2, {{"\r\n", "\n"}, {"\r", "\n"}}};
static const struct twins typography = {15,
                                        {{"\t", " "},
                                         {"\f", " "},
                                         {"\x1a", ""},
                                         {"\ufeff", ""},
                                         {"\u200b", ""},
                                         {"\u00a0", " "},
                                         {"\u2009", " "},
                                         {"\u202f", " "},
                                         {"\u3000", " "},
                                         {"\u2212", "-"},
                                         {"\u2013", "-"},
                                         {"\u2018", "'"},
                                         {"\u2019", "'"},
                                         {"\u201c", "\""},
                                         {"\u201d", "\""}}};

/* Moves past one character or twin. Returns the byte that stands for it, or 0 for none. */
static char take_plain(const struct twins *twins, const char **text) {
    for (int k = 0; k < twins->count; ++k)
        if (strncmp(*text, twins->of[k][0], strlen(twins->of[k][0])) == 0) {
            *text += strlen(twins->of[k][0]);
            return *twins->of[k][1];
        }
    return *(*text)++;
}

static void replace(const struct twins *twins, char *text) {
    char *to = text;
    for (const char *from = text; *from;) {
        const char plain = take_plain(twins, &from);
        if (plain)
            *to++ = plain;
    }
    *to = '\0';
}

void ccdx_unify_line_ends(char *text) {
    replace(&line_ends, text);
}

void ccdx_simplify_typography(char *text) {
    replace(&typography, text);
}

void ccdx_restore_typography(char *simplified, size_t room, const char *line) {
    for (const char *start = line; *start; ++start) {
        const char *end = start, *rest = simplified;
        for (char plain = 0; *end && *rest; rest += plain != 0)
            if ((plain = take_plain(&typography, &end)) && plain != *rest)
                break;
        if (!*rest) {
            snprintf(simplified, room, "%.*s", (int)(end - start), start);
            return;
        }
    }
}
