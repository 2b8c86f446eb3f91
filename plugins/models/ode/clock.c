#include "clock.h"

/* As in dose / hours, which spreads an amount over the whole run. */
static bool is_only_a_divisor(const char *text, const char *name) {
    g_autofree char *pattern = g_strdup_printf("(^|[^/\\s\\w])\\s*%s(?!\\w)", name);
    return !g_regex_match_simple(pattern, text, 0, 0);
}

static bool mistakes_for_clock(const System *system, size_t line, size_t variable) {
    const Formulas *formulas = &system->formulas;
    return system->drives[line] && formulas->lines[line] &&
           formulas->language->uses(formulas->lines[line], variable) &&
           !is_only_a_divisor(system_text(system, line), formulas->names[variable]);
}

/* Rates that read the clock as well, as in time / hours, know the difference. */
void clock_check(const System *system) {
    const Formulas *formulas = &system->formulas;
    const boed_setup *setup = formulas->setup;
    const bool reads_clock =
        system->equations.has_clock && system->drives[system->state + system->states];
    for (size_t i = setup->parameters; !reads_clock && i < setup->parameters + setup->designs;
         i++) {
        for (size_t line = system->state; system->times[i] && line < system->initial; line++) {
            if (mistakes_for_clock(system, line, i)) {
                boed_warn(
                    setup->host, "clock",
                    "The line %s reads %s, which is when the outputs are read, and stays the same "
                    "throughout a run. If you meant the time so far, write 'time' there instead.",
                    formulas->names[line], formulas->names[i]);
            }
        }
    }
}
