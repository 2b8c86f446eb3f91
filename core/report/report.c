#include "report/report.h"

char *report_page(const Overview *self, const Context *context) {
    static const struct {
        const char *id;
        Section *write;
    } SECTIONS[] = {{"next", write_opening},
                    {"gain", write_gain},
                    {"parameters", write_parameters},
                    {"data", write_data},
                    {"information", write_information},
                    {"origin", write_origin}};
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
    for (size_t i = 0; i < G_N_ELEMENTS(SECTIONS); i++) {
        markup(page, "<section id=\"%s\">\n", SECTIONS[i].id);
        SECTIONS[i].write(page, self, context);
        markup(page, "</section>\n");
    }
    markup(page, "</body>\n</html>\n");
    return g_string_free(page, FALSE);
}
