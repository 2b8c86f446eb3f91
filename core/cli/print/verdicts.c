#include "cli/print/verdicts.h"

#include "cli/print/console.h"

static const char *const WORDS[] = {
    [VERDICT_PASS] = "pass", [VERDICT_SKIP] = "skip", [VERDICT_FAIL] = "fail"};

/* docs/checks.md gives the grounds. */
static const char FALSE_ALARMS[] =
    "A statistical check fails a sound method on fewer than 1 in 1,000 values of --seed.\n";

Verdicts verdicts_new(VerdictStyle style) {
    return (Verdicts){.style = style, .checks = json_array()};
}

void verdicts_clear(Verdicts *self) {
    json_decref(self->checks);
    g_free(self->name);
    g_free(self->command);
}

void verdicts_begin(Verdicts *self, const Found *found, const char *command) {
    g_free(self->name);
    g_free(self->command);
    self->found = found;
    self->name =
        found->plugin ? g_strdup(found->plugin->common.name) : g_path_get_basename(found->path);
    self->command = g_strdup(command);
    self->announced = self->blocked = false;
    self->statistical |= found->plugin && found->plugin->kind != BOED_KIND_MODEL &&
                         found->plugin->kind != BOED_KIND_EXECUTOR;
}

static size_t total(const Verdicts *self) {
    return self->counts[VERDICT_PASS] + self->counts[VERDICT_SKIP] + self->counts[VERDICT_FAIL];
}

/* Messages quote plugins, whose line ends and control characters must not reach the terminal. */
static void add_line(GString *lines, const char *label, const char *text) {
    if (text) {
        g_string_append_printf(lines, "%s%s", lines->len ? "\n" : "", label);
        for (; *text; text++) {
            g_string_append_c(lines, g_ascii_iscntrl(*text) ? ' ' : *text);
        }
    }
}

static char *detail_of(const Verdicts *self, const Check *check, const Outcome *outcome) {
    GString *lines = g_string_new(NULL);
    if (outcome->verdict != VERDICT_FAIL) {
        add_line(lines, "", outcome->text);
        return g_string_free(lines, FALSE);
    }
    g_autofree char *alone = g_strconcat(self->command, " --only ", check->name, NULL);
    add_line(lines, "Rule:  ", check->rule);
    add_line(lines, "Found: ", outcome->text);
    add_line(lines, "Input: ", outcome->input);
    add_line(lines, "Mend:  ", outcome->mend ? outcome->mend : check->mend);
    add_line(lines, "Alone: ", self->found->plugin ? alone : NULL);
    return g_string_free(lines, FALSE);
}

static void print_lines(const char *margin, const char *text) {
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    for (char **line = lines; *line; line++) {
        print("%s%s\n", margin, *line);
    }
}

static void print_text(Verdicts *self, const Check *check, const Outcome *outcome,
                       const char *detail) {
    const Verdict verdict = outcome->verdict;
    if ((console_is_quiet() && verdict != VERDICT_FAIL) || (outcome->blocked && self->blocked)) {
        return;
    }
    self->blocked = outcome->blocked;
    if (!self->announced) {
        const Plugin *plugin = self->found->plugin;
        print("%s%s%s%s (%s) %s\n", total(self) > 1 && !console_is_quiet() ? "\n" : "", bold(),
              self->name, plain(), plugin ? kind_name(plugin->kind) : "no plugin",
              self->found->path);
        self->announced = true;
    }
    if (verdict == VERDICT_FAIL) {
        print("  %sFAIL  %s%s\n", bold(), check->name, plain());
        print_lines("        ", detail);
    } else if (verdict == VERDICT_PASS && *detail) {
        print("  pass  %-12s%s (%s)\n", check->name, check->rule, detail);
    } else {
        print("  %s  %-12s%s\n", WORDS[verdict], outcome->blocked ? "the rest" : check->name,
              *detail ? detail : check->rule);
    }
}

static void print_tap(const Verdicts *self, const Check *check, Verdict verdict,
                      const char *detail) {
    g_autofree char *name = g_strdelimit(g_strdup(self->name), "#\n", '?');
    print("%sok %zu - %s %s", verdict == VERDICT_FAIL ? "not " : "", total(self), name,
          check->name);
    print("%s", verdict == VERDICT_SKIP ? " " : "\n");
    print_lines(verdict == VERDICT_SKIP ? "# SKIP " : "# ", detail);
}

void verdicts_add(void *pointer, const Check *check, const Outcome *outcome) {
    Verdicts *self = pointer;
    g_autofree char *detail = detail_of(self, check, outcome);
    self->counts[outcome->verdict]++;
    if (self->style == STYLE_JSON) {
        json_array_append_new(self->checks,
                              json_pack("{so ss ss so ss so}", "plugin", json_of_text(self->name),
                                        "name", check->name, "result", WORDS[outcome->verdict],
                                        "detail", json_of_text(detail), "rule", check->rule, "path",
                                        json_of_text(self->found->path)));
    } else if (self->style == STYLE_TAP) {
        print_tap(self, check, outcome->verdict, detail);
    } else {
        print_text(self, check, outcome, detail);
    }
    print_flush();
}

bool verdicts_finish(const Verdicts *self) {
    const size_t *counts = self->counts;
    if (self->style == STYLE_JSON) {
        g_autoptr(json_t) reply = json_pack("{sO}", "checks", self->checks);
        print_json(reply);
    } else if (self->style == STYLE_TAP) {
        print("1..%zu\n", total(self));
    } else {
        if (!console_is_quiet()) {
            print("\n%s", self->statistical ? FALSE_ALARMS : "");
        }
        print("%zu passed, %zu failed, %zu skipped.\n", counts[VERDICT_PASS], counts[VERDICT_FAIL],
              counts[VERDICT_SKIP]);
    }
    return counts[VERDICT_FAIL] == 0;
}
