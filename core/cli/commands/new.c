#include "cli/commands/commands.h"
#include "cli/print/console.h"
#include "cli/print/json.h"
#include "cli/scaffold.h"
#include "runtime/folders.h"

static const char *const LANGUAGES[LANGUAGE_COUNT] = {
    [LANGUAGE_C] = "c", [LANGUAGE_FORTRAN] = "fortran", [LANGUAGE_PYTHON] = "python"};

static bool read_kind(const char *word, boed_kind *kind, GError **error) {
    const char *names[KIND_LAST - KIND_FIRST + 1];
    const size_t count = G_N_ELEMENTS(names);
    for (size_t i = 0; i < count; i++) {
        names[i] = kind_name((boed_kind)(KIND_FIRST + i));
    }
    const size_t index = name_index(word, names, count);
    *kind = (boed_kind)(KIND_FIRST + index);
    return index < count || refuse_unknown(error, NULL, "kind of plugin", word, names, count);
}

static bool read_language(const Arguments *arguments, Scaffold *scaffold, GError **error) {
    const char *given = arguments_value(arguments, FLAG_LANGUAGE);
    const char *place = flag_name(FLAG_LANGUAGE);
    g_autofree char *word = g_ascii_strdown(given ? given : LANGUAGES[LANGUAGE_C], -1);
    scaffold->language = (Language)name_index(word, LANGUAGES, LANGUAGE_COUNT);
    if (scaffold->language == LANGUAGE_COUNT) {
        return refuse_unknown(error, place, "language", word, LANGUAGES, LANGUAGE_COUNT);
    }
    return scaffold->language == LANGUAGE_C || scaffold->kind == BOED_KIND_MODEL ||
           refuse(error, place, "only a model can be in %s; leave this flag out to get the %s in C",
                  word, kind_name(scaffold->kind));
}

static bool read_request(const Arguments *arguments, Scaffold *scaffold, GError **error) {
    scaffold->name = arguments_operand(arguments, 1);
    if (!scaffold->name) {
        return refuse(error, NULL, "give a kind and a name, as in: boed new model decay");
    }
    if (!read_kind(arguments_operand(arguments, 0), &scaffold->kind, error)) {
        return false;
    }
    if (!plugin_name_is_plain(scaffold->name)) {
        return refuse(error, NULL,
                      "'%s' is no plain name; use a letter followed by letters, digits, - and _, "
                      "at most %d in all. The folder of that name is made here.",
                      excerpt(scaffold->name).text, LONGEST_PLUGIN_NAME);
    }
    return read_language(arguments, scaffold, error);
}

static char *build_command(Language language, const char *stem) {
    g_autofree char *folder = folder_path(FOLDER_HEADERS);
    g_autofree char *headers = shell_word(folder);
    /* Unless it is hidden, a function named like one of the C library's is replaced by that. */
    g_autofree char *flags =
        g_strconcat("-shared -fPIC -fvisibility=hidden -O2 -I ", headers, NULL);
    return language == LANGUAGE_FORTRAN
               ? g_strdup_printf("gfortran %s %s.c %s.f90 -o %s.so", flags, stem, stem, stem)
               : g_strdup_printf("cc %s %s.c -lm -o %s.so", flags, stem, stem);
}

static GStrv next_commands(const Scaffold *scaffold) {
    g_autofree char *program = shell_program();
    g_autofree char *stem = g_build_filename(scaffold->name, scaffold->name, NULL);
    GPtrArray *commands = g_ptr_array_new();
    const bool compiled = scaffold->language != LANGUAGE_PYTHON;
    if (compiled) {
        g_ptr_array_add(commands, build_command(scaffold->language, stem));
    }
    /* A model is checked on its study's priors and designs. */
    g_ptr_array_add(commands, g_strdup_printf("%s check %s.%s", program, stem,
                                              scaffold->kind == BOED_KIND_MODEL ? "ini" : "so"));
    if (scaffold->kind == BOED_KIND_MODEL) {
        g_ptr_array_add(commands, g_strdup_printf("%s suggest %s.ini", program, stem));
    }
    if (scaffold->kind != BOED_KIND_MODEL || !compiled) {
        g_ptr_array_add(commands, g_strdup_printf("%s run %s.ini --steps 3", program, stem));
    }
    g_ptr_array_add(commands, NULL);
    return (GStrv)g_ptr_array_free(commands, FALSE);
}

static json_t *json_of_lines(GStrv lines) {
    json_t *array = json_array();
    for (; *lines; lines++) {
        json_array_append_new(array, json_of_text(*lines));
    }
    return array;
}

static bool run(const Arguments *arguments, GError **error) {
    Scaffold scaffold = {0};
    g_auto(GStrv) files =
        read_request(arguments, &scaffold, error) ? scaffold_write(&scaffold, error) : NULL;
    if (!files) {
        return false;
    }
    g_auto(GStrv) commands = next_commands(&scaffold);
    if (arguments_value(arguments, FLAG_JSON)) {
        g_autoptr(json_t) reply = json_pack("{so so}", "files", json_of_lines(files), "commands",
                                            json_of_lines(commands));
        print_json(reply);
        return true;
    }
    g_autofree char *listed = g_strjoinv(", ", files);
    g_autofree char *steps = g_strjoinv("\n  ", commands);
    print("Wrote %s.\nThe %s works as it is; make it yours in %s%s%s.\n\nNext:\n  %s\n", listed,
          kind_name(scaffold.kind), bold(), files[0], plain(), steps);
    return true;
}

#define KIND_WORD(KIND, kind, ...) " " #kind

const Command NEW_COMMAND = {
    .name = "new",
    .operands = "KIND NAME",
    .summary = "Start a plugin of your own from one that works",
    .details =
        "Makes the folder NAME, with the plugin's source, its meson.build and a study. A model\n"
        "in Python is a script and needs no build. Nothing is ever overwritten.\n\n"
        "KIND is one of:" PLUGIN_KINDS(
            KIND_WORD) "\n\n"
                       "Example: boed new model decay --language fortran",
    .own_flags =
        (const OwnFlag[]){
            {FLAG_LANGUAGE, "NAME", "A model's language: c (default), fortran or python"}, {0}},
    .most_operands = 2,
    .run = run};
