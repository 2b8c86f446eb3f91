#include "report/report.h"

typedef struct {
    const char *id; /* NULL ends a list. */
    Section *write;
} Part;

static const Part STUDY_PARTS[] = {{"next", write_opening},
                                   {"gain", write_gain},
                                   {"parameters", write_parameters},
                                   {"data", write_data},
                                   {"information", write_information},
                                   {"emulator", write_emulator},
                                   {"origin", write_origin},
                                   {0}};
static const Part COMPARISON_PARTS[] = {{"next", write_opening},
                                        {"models", write_models},
                                        {"gain", write_gain},
                                        {"data", write_each_fit},
                                        {"emulator", write_emulator},
                                        {"origin", write_origin},
                                        {0}};

char *report_page(const Overview *self, const Context *context) {
    const Part *part = context->comparison ? COMPARISON_PARTS : STUDY_PARTS;
    GString *page = g_string_new(NULL);
    markup(page,
           "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
           "<meta http-equiv=\"Content-Security-Policy\" "
           "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
           "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
           "<title>%s: boed report</title>\n",
           context->title);
    write_style(page);
    markup(page, "</head>\n<body>\n");
    for (; part->id; part++) {
        if (part->write == write_emulator && !is_emulated(self, context)) {
            continue;
        }
        markup(page, "<section id=\"%s\">\n", part->id);
        part->write(page, self, context);
        markup(page, "</section>\n");
    }
    markup(page, "</body>\n</html>\n");
    return g_string_free(page, FALSE);
}
