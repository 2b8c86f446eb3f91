#include "table/cell.h"

#include "base/number.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

enum { MAX_CELL_LENGTH = 400 };

/* A cell read with one decimal mark. */
typedef struct {
    bool valid;
    bool has_mark;     /* The decimal mark occurs, */
    bool other_groups; /* and the other of point and comma groups thousands. */
    double value;
} Reading;

static size_t prefix_length(const char *text, const char *const *prefixes) {
    for (; *prefixes; prefixes++) {
        if (*text == **prefixes && g_str_has_prefix(text, *prefixes)) {
            return strlen(*prefixes);
        }
    }
    return 0;
}

static size_t count_digits(const char *text) {
    return strspn(text, "0123456789");
}

static Reading read_with(const char *cell, char mark) {
    const char *const minus_signs[] = {"-", "\u2212", "\u2013", NULL};
    const char *const group_marks[] = {
        mark == '.' ? "," : ".", " ", "'", "\u2019", "\u00a0", "\u202f", "\u2009", NULL};
    Reading reading = {0};
    if (strlen(cell) >= MAX_CELL_LENGTH) {
        return reading;
    }
    const size_t minus = prefix_length(cell, minus_signs);
    const char *next = cell + (minus ? minus : *cell == '+');

    char plain[MAX_CELL_LENGTH];
    size_t length = count_digits(next);
    const bool may_group = length >= 1 && length <= 3 && *next != '0' && !strpbrk(next, "eEdD");
    memcpy(plain, next, length);
    next += length;
    for (size_t gap = 0;
         may_group && (gap = prefix_length(next, group_marks)) && count_digits(next + gap) == 3;
         next += gap + 3, length += 3) {
        reading.other_groups |= *next == *group_marks[0];
        memcpy(plain + length, next + gap, 3);
    }
    if (*next == *group_marks[0]) {
        return reading;
    }
    reading.has_mark = *next == mark;
    g_strlcpy(plain + length, next, sizeof plain - length);
    if (reading.has_mark) {
        plain[length] = '.';
    }
    g_strdelimit(plain, "dD", 'e'); /* Fortran's exponent. */
    length = number_scan(plain, &reading.value);
    reading.valid = length > 0 && !plain[length] && isfinite(reading.value);
    if (minus) {
        reading.value = 0 - reading.value;
    }
    return reading;
}

bool cell_is_numeric(const char *cell) {
    return read_with(cell, '.').valid || read_with(cell, ',').valid;
}

const char *cell_bound(const char *cell, bool *below, bool *strict) {
    static const struct {
        const char *sign;
        bool below, strict;
    } SIGNS[] = {{"<=", true, false},      {">=", false, false},     {"<", true, true},
                 {">", false, true},       {"\u2264", true, false},  {"\u2265", false, false},
                 {"\u2266", true, false},  {"\u2267", false, false}, {"\u2a7d", true, false},
                 {"\u2a7e", false, false}, {"\uff1c", true, true},   {"\uff1e", false, true}};
    for (size_t i = 0; !g_ascii_isdigit(*cell) && i < G_N_ELEMENTS(SIGNS); i++) {
        if (g_str_has_prefix(cell, SIGNS[i].sign)) {
            *below = SIGNS[i].below;
            *strict = SIGNS[i].strict;
            return text_skip_space(cell + strlen(SIGNS[i].sign));
        }
    }
    return NULL;
}

void notation_learn(Notation *self, const char *cell) {
    bool unused = false;
    const char *limit = cell_bound(cell, &unused, &unused);
    cell = limit ? limit : cell;
    const Reading point = read_with(cell, '.'), comma = read_with(cell, ',');
    if (point.valid == comma.valid) {
        return;
    }
    *(point.valid ? &self->point : &self->comma) = true;
    self->grouped |= point.valid ? point.other_groups : comma.other_groups;
}

/* The decimal mark by which to read "1.234" or "1,234", which holds `found`; 0 if it is in doubt.
 */
static char decide(const Notation *self, char found) {
    if (self->point && self->comma) {
        return 0;
    }
    if (!self->point && !self->comma) {
        return found == (self->separator == ';' ? ',' : '.') ? found : 0;
    }
    const char proven = self->point ? '.' : ',';
    /* Commas within a cell of a comma-separated file were quoted by a program, not mistyped. */
    return found == proven || self->grouped || (self->point && self->separator == ',') ? proven : 0;
}

bool cell_is_missing(const char *cell) {
    static const char *const words[] = {"",     ".",   "NA",   "N/A", "#N/A",
                                        "<NA>", "NaN", "null", "None"};
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++) {
        if (g_ascii_strcasecmp(cell, words[i]) == 0) {
            return true;
        }
    }
    return false;
}

CellKind notation_read(const Notation *self, const char *cell, double *value) {
    const Reading point = read_with(cell, '.'), comma = read_with(cell, ',');
    *value = NAN;
    if (!point.valid && !comma.valid) {
        return cell_is_missing(cell) ? CELL_MISSING : CELL_TEXT;
    }
    char mark = point.valid ? '.' : ',';
    if (point.valid && comma.valid && point.value != comma.value) {
        mark = decide(self, point.has_mark ? '.' : ',');
    }
    if (!mark) {
        return CELL_AMBIGUOUS;
    }
    *value = mark == '.' ? point.value : comma.value;
    return CELL_NUMBER;
}

NumberText notation_write(const Notation *self, double value) {
    NumberText number = number_text(value);
    if (self->comma ? !self->point : !self->point && self->separator == ';') {
        g_strdelimit(number.text, ".", ',');
    }
    if (notation_read(self, number.text, &value) == CELL_AMBIGUOUS) {
        g_strlcat(number.text, "0", sizeof number.text);
    }
    return number;
}

bool cell_refuse(const char *cell, CellKind kind, const char *name, const char *place,
                 GError **error) {
    if (kind == CELL_AMBIGUOUS) {
        return refuse(
            error, place,
            "%s is '%s', which is ambiguous: the %s may mark decimals or thousands; write "
            "%s0 for decimals, or leave it out for thousands",
            name, cell, strchr(cell, ',') ? "comma" : "point", cell);
    }
    if (kind == CELL_MISSING) {
        return refuse(error, place, "%s needs a number, but is %s", name, *cell ? cell : "empty");
    }
    return refuse(error, place, "%s is '%s', which is not a number", name, excerpt(cell).text);
}

char *cell_of_text(const char *text) {
    const bool is_formula = *text && strchr("=+-@", *text) && !cell_is_numeric(text);
    return g_strconcat(is_formula ? "'" : "", text, NULL);
}
