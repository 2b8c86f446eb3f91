#include "study/output_cell.h"

#include "probability/prediction.h"

bool readings_are_equal(Reading one, Reading other) {
    return (one.value == other.value || (isnan(one.value) && isnan(other.value))) &&
           one.side == other.side && one.awaited == other.awaited;
}

Reading reading_within_limits(Reading self, const Output *output) {
    if (self.side == BOED_EXACT && self.value <= output->low) {
        return (Reading){output->low, BOED_BELOW, false};
    }
    if (self.side == BOED_EXACT && self.value >= output->high) {
        return (Reading){output->high, BOED_ABOVE, false};
    }
    return self;
}

bool reading_check(Reading self, Outputs *outputs, size_t output, const double *design,
                   const char *place, GError **error) {
    /* An instrument may report 0 for what is below its limit, though lognormal noise cannot. */
    const Output *own = &outputs->each[output];
    const double value = output_is_count(own) ? self.value : reading_within_limits(self, own).value;
    return reading_is_missing(self) ||
           outputs_check_one(outputs, output, design, value, place, error);
}

static bool is_among(const char *word, const char *const *words) {
    while (*words && g_ascii_strcasecmp(word, *words) != 0) {
        words++;
    }
    return *words != NULL;
}

/* The side of the instrument's limits that a word stands for, if any. */
static boed_side side_of_word(const char *cell) {
    static const char *const BELOW[] = {"BLQ", "BQL", "BLOQ", "BDL", "ND", "N.D.", NULL};
    static const char *const LOW[] = {"LOD", "LOQ", "LLOQ", "LLOD", "DL", "MDL", NULL};
    static const char *const ABOVE[] = {"ALQ", "AQL", NULL}, *const HIGH[] = {"ULOQ", "ULQ", NULL};
    bool below = false, strict = false;
    const char *limit = cell_bound(cell, &below, &strict);
    if (limit ? below && is_among(limit, LOW) : is_among(cell, BELOW)) {
        return BOED_BELOW;
    }
    return (limit ? !below && is_among(limit, HIGH) : is_among(cell, ABOVE)) ? BOED_ABOVE
                                                                             : BOED_EXACT;
}

static bool knows(G_GNUC_UNUSED const void *context, const char *cell) {
    bool unused = false;
    const char *limit = cell_bound(cell, &unused, &unused);
    return (limit && cell_is_numeric(limit)) || side_of_word(cell) != BOED_EXACT ||
           is_among(cell, (const char *const[]){PENDING, "true", "false", NULL});
}

ColumnRule output_cell_rule(const char *unit) {
    return (ColumnRule){.replicable = true, .unit = unit, .knows = knows};
}

static bool read_word(const Output *output, const char *name, const char *cell, const char *place,
                      Reading *reading, GError **error) {
    const bool below = side_of_word(cell) == BOED_BELOW;
    *reading = (Reading){below ? output->low : output->high, side_of_word(cell), false};
    return isfinite(reading->value) ||
           refuse(error, place,
                  "%s is '%s', but the study gives it no %s limit. Declare one in [outputs], as in "
                  "'%s = censored(NOISE, %s)' around its present noise, or write the limit in the "
                  "cell, as in %s",
                  name, cell, below ? "lower" : "upper", name, below ? "0.5, inf" : "-inf, 100",
                  below ? "<0.5" : ">100");
}

/* The last count on that side of the limit. */
static double count_limit(double limit, bool below, bool strict) {
    if (below) {
        return strict ? ceil(limit) - 1 : floor(limit);
    }
    return fmax(strict ? floor(limit) + 1 : ceil(limit), 0);
}

bool output_cell_read(const Output *output, const char *name, const Notation *notation,
                      const char *cell, const char *place, Reading *reading, GError **error) {
    *reading = (Reading){0};
    CellKind kind = notation_read(notation, cell, &reading->value);
    if (kind != CELL_TEXT) {
        return kind != CELL_AMBIGUOUS || cell_refuse(cell, kind, name, place, error);
    }
    if (side_of_word(cell) != BOED_EXACT) {
        return read_word(output, name, cell, place, reading, error);
    }
    reading->awaited = g_ascii_strcasecmp(cell, PENDING) == 0;
    if (output->family == BOED_BINOMIAL &&
        is_among(cell, (const char *const[]){"true", "false", NULL})) {
        reading->value = g_ascii_tolower(*cell) == 't';
    }
    if (!reading_is_missing(*reading)) {
        return true;
    }
    bool below = false, strict = false;
    const char *limit = cell_bound(cell, &below, &strict);
    kind = limit ? notation_read(notation, limit, &reading->value) : kind;
    if (kind != CELL_NUMBER) {
        return cell_refuse(cell, kind == CELL_AMBIGUOUS ? kind : CELL_TEXT, name, place, error);
    }
    reading->side = below ? BOED_BELOW : BOED_ABOVE;
    if (output_is_count(output)) {
        reading->value = count_limit(reading->value, below, strict);
    }
    return !output_is_count(output) || reading->value >= 0 ||
           refuse(error, place, "%s is '%s', but a count cannot be negative", name, cell);
}

static char *with_sign(const Notation *notation, double limit, bool below, bool strict) {
    return g_strconcat(below ? "<" : ">", strict ? "" : "=", notation_write(notation, limit).text,
                       NULL);
}

char *output_cell_text(const Output *output, const Notation *notation, Reading reading) {
    if (isnan(reading.value)) {
        return g_strdup(reading.awaited ? PENDING : "NA");
    }
    return reading.side == BOED_EXACT
               ? g_strdup(notation_write(notation, reading.value).text)
               : with_sign(notation, reading.value, reading.side == BOED_BELOW,
                           !output_is_count(output));
}

char *output_cell_respell(const Output *output, const Notation *notation, Reading reading,
                          const char *typed) {
    bool below = false, strict = false;
    const char *limit = cell_bound(typed, &below, &strict);
    double value = 0;
    if (limit && notation_read(&(Notation){0}, limit, &value) == CELL_NUMBER) {
        return with_sign(notation, value, below, strict);
    }
    return reading.side == BOED_EXACT ? output_cell_text(output, notation, reading)
                                      : g_strdup(typed);
}
