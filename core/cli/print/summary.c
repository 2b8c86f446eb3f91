#include "cli/print/summary.h"

#include "cli/print/console.h"

static void print_run_counts(RunCounts counts) {
    print("\nModel runs: %zu", counts.model);
    if (counts.update > 0 && counts.update < counts.model) {
        print(", %zu of them for the posterior", counts.update);
    }
    if (counts.failed > 0) {
        print("; %zu failed", counts.failed);
    }
    if (counts.report > 0) {
        print("; %zu more for the report", counts.report);
    }
    if (counts.stored > 0) {
        print("; %zu more came from the stored runs", counts.stored);
    }
    if (counts.reused > 0) {
        print("; %zu more came from the cache", counts.reused);
    }
    print("\n");
    const Standing *emulator = counts.emulator;
    if (emulator && !isnan(emulator->error)) {
        print("Emulator:   %s on %zu runs, with an error of %.2g noise sds where it matters\n",
              emulator->settled ? "settled" : "NOT settled", emulator->runs, emulator->error);
    }
}

void print_ending(const Workspace *workspace, json_t *reply, RunCounts counts,
                  const Warnings *warnings) {
    if (!wants_text(workspace)) {
        json_add_units(reply, workspace->runtime->study);
        json_add_accounts(reply, counts, warnings);
        print_json(reply);
    } else if (!console_is_quiet()) {
        print_run_counts(counts);
    }
    print_warnings(warnings);
}

void print_campaign_ending(const Workspace *workspace, json_t *reply) {
    g_autoptr(Warnings) warnings = campaign_warnings(workspace->campaign);
    json_object_set_new(reply, "pending", json_of_count(workspace->campaign->data->pending->len));
    print_ending(workspace, reply, campaign_run_counts(workspace->campaign), warnings);
}
