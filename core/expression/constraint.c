#include "expression/constraint.h"

#include "expression/comparisons.h"

#include <math.h>
#include <string.h>

static const double EQUALITY_TOLERANCE = 1e-9, ROUNDING = 2e-15;

typedef struct {
    Expression *left, *right;
    bool below, equal, above; /* Where it holds. */
    double difference, gap;   /* At the latest design: left minus right, as it is and forgiven. */
} Comparison;

struct Constraint {
    size_t variables, count;
    Comparison *comparisons;
    GArray *equalities;
    Expression *truth, *violation; /* The last is NULL if it is too intricate. */
    double *values;                /* The design, and then each comparison's truth and violation. */
};

Constraint *constraint_new(const Vocabulary *vocabulary, const char *text, char **names,
                           size_t count, const char *place, GError **error) {
    g_autofree double *design = g_new0(double, count);
    g_autoptr(Expression) whole = expression_new_with(vocabulary, text, (const char *const *)names,
                                                      design, count, place, error);
    if (!whole) {
        return NULL;
    }
    g_auto(Comparisons) split = comparisons_split(text);
    const size_t total = count + split.names->len;
    g_autofree const char **all = g_new(const char *, total);
    for (size_t i = 0; i < total; i++) {
        all[i] = i < count ? names[i] : split.names->pdata[i - count];
    }
    g_autoptr(Constraint) self = g_new(Constraint, 1);
    *self = (Constraint){.variables = count,
                         .count = split.each->len,
                         .comparisons = g_new0(Comparison, split.each->len),
                         .equalities = g_array_new(FALSE, FALSE, sizeof(Equality)),
                         .values = g_new0(double, total)};
    for (size_t i = 0; i < self->count; i++) {
        const ComparisonText *found = split.each->pdata[i];
        const bool unequal = found->relation[0] == '!';
        Comparison *made = &self->comparisons[i];
        *made = (Comparison){.below = unequal || found->relation[0] == '<',
                             .equal = !unequal && found->relation[1] == '=',
                             .above = unequal || found->relation[0] == '>'};
        Expression **sides[] = {&made->left, &made->right};
        for (size_t side = 0; side < 2; side++) {
            *sides[side] = expression_new_with(vocabulary, side ? found->right : found->left, all,
                                               self->values, total, place, error);
            if (!*sides[side]) {
                return NULL;
            }
        }
        if (!made->below && !made->above) {
            g_array_append_vals(self->equalities, (&(Equality){i, found->required}), 1);
        }
    }
    self->truth =
        expression_new_with(vocabulary, split.truth, all, self->values, total, place, error);
    self->violation =
        expression_new_with(vocabulary, split.violation, all, self->values, total, place, NULL);
    return self->truth ? g_steal_pointer(&self) : NULL;
}

void constraint_free(Constraint *self) {
    if (!self) {
        return;
    }
    for (size_t i = 0; i < self->count; i++) {
        expression_free(self->comparisons[i].left);
        expression_free(self->comparisons[i].right);
    }
    expression_free(self->truth);
    expression_free(self->violation);
    g_array_unref(self->equalities);
    g_free(self->comparisons);
    g_free(self->values);
    g_free(self);
}

static double change_with(Constraint *self, const Comparison *comparison, size_t variable,
                          double value) {
    const double kept = self->values[variable];
    self->values[variable] = value;
    const double difference =
        expression_evaluate(comparison->left) - expression_evaluate(comparison->right);
    self->values[variable] = kept;
    return difference - comparison->difference;
}

/* The size of what was added up, which the sides do not show in a + b - c == 0. */
static double size_of_terms(Constraint *self, const Comparison *comparison) {
    const double nudge = 1e-8;
    double size = 0;
    for (size_t k = 0; k < self->variables; k++) {
        const double value = self->values[k];
        /* The lesser of the two changes is not a jump. */
        const double change = fmin(fabs(change_with(self, comparison, k, value * (1 + nudge))),
                                   fabs(change_with(self, comparison, k, value * (1 - nudge))));
        size += isfinite(change) ? change / nudge : 0;
    }
    return size;
}

/* `largest` is the greatest size among 1 and the design's values. */
static bool compare(Constraint *self, Comparison *comparison, double largest) {
    const double left = expression_evaluate(comparison->left);
    const double right = expression_evaluate(comparison->right);
    comparison->difference = comparison->gap = left == right ? 0 : left - right;
    const double gap = fabs(comparison->gap), sides = fmax(fabs(left), fabs(right));
    const bool exact = gap == 0 || !isfinite(gap) || (left == floor(left) && right == floor(right));
    if (!exact &&
        (gap <= ROUNDING * sides || (gap <= EQUALITY_TOLERANCE * fmax(largest, sides) &&
                                     gap <= ROUNDING * size_of_terms(self, comparison)))) {
        comparison->gap = 0;
    }
    const bool is_order = comparison->below != comparison->above;
    if (comparison->gap == 0 || (!exact && !is_order && gap <= EQUALITY_TOLERANCE * sides)) {
        return comparison->equal;
    }
    return isnan(gap)     ? comparison->below && comparison->above
           : left < right ? comparison->below
                          : comparison->above;
}

bool constraint_holds(Constraint *self, const double *design) {
    double largest = 1;
    for (size_t k = 0; k < self->variables; k++) {
        self->values[k] = design[k];
        largest = fmax(largest, fabs(design[k]));
    }
    double *verdict = self->values + self->variables;
    for (size_t i = 0; i < self->count; i++, verdict += 2) {
        const bool holds = compare(self, &self->comparisons[i], largest);
        /* The logarithm keeps a comparison of large numbers from drowning the others. */
        verdict[0] = holds;
        verdict[1] = holds ? 0 : log1p(fmin(fabs(self->comparisons[i].difference), 1e300));
    }
    const double value = expression_evaluate(self->truth);
    return value != 0 && !isnan(value);
}

double constraint_violation(Constraint *self, const double *design) {
    if (constraint_holds(self, design)) {
        return 0;
    }
    return fmax(self->violation ? expression_evaluate(self->violation) : 1, G_MINDOUBLE);
}

const GArray *constraint_equalities(const Constraint *self) {
    return self->equalities;
}

double constraint_gap(const Constraint *self, const Equality *equality) {
    return self->comparisons[equality->comparison].gap;
}

double constraint_gap_change(Constraint *self, const Equality *equality, size_t variable,
                             double value) {
    return change_with(self, &self->comparisons[equality->comparison], variable, value);
}
