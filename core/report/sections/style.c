#include "report/sections/sections.h"

static const char LAYOUT[] =
    "body{font:14px/1.5 system-ui,'Helvetica Neue',Arial,sans-serif;color:#1a1a1a;background:#fff;"
    "max-width:760px;margin:32px auto;padding:0 16px;overflow-wrap:anywhere;"
    "-webkit-print-color-adjust:exact;print-color-adjust:exact}\n"
    "h1{font-size:24px;margin:0}\n"
    "h2{font-size:17px;margin:30px 0 10px;padding-bottom:3px;border-bottom:1px solid #ccc;"
    "break-after:avoid}\n"
    "p{margin:6px 0}\n"
    ".quiet,figcaption{color:#555}\n"
    ".advice,.warnings{margin:14px 0;padding:8px 14px;border-left:4px solid #0072b2;"
    "background:#eef5fa;break-inside:avoid}\n"
    ".warnings{border-color:#d55e00;background:#fdf2ea}\n"
    ".advice h2,.warnings h2{font-size:13px;margin:2px 0;padding:0;border:0;color:#444}\n"
    ".design{font-size:19px;font-weight:600;margin:2px 0}\n"
    "ul{margin:4px 0;padding-left:18px}\n"
    "pre{font:12px/1.45 ui-monospace,Menlo,Consolas,monospace;white-space:pre-wrap;margin:6px 0;"
    "padding:8px 10px;background:#f5f5f5}\n"
    ".advice pre{background:#fff;user-select:all}\n"
    "table{border-collapse:collapse;margin:10px 0;font-size:13px;"
    "font-variant-numeric:tabular-nums}\n"
    "th,td{padding:2px 18px 2px 0;text-align:left;vertical-align:top}\n"
    "th{font-weight:600}tr{break-inside:avoid}\n"
    ".figures{width:100%;border:solid #444;border-width:1px 0}\n"
    ".figures thead{border-bottom:1px solid #aaa}\n"
    ".figures tr>*+*{text-align:right;white-space:nowrap;padding:2px 0 2px 14px}\n"
    "figure{margin:14px 0;break-inside:avoid}\n"
    ".pictures{display:flex;flex-wrap:wrap;align-items:start}.pictures "
    "svg:only-child{margin:auto}\n"
    ".pictures "
    "svg{max-width:100%;height:auto}\n"
    "figcaption{font-size:12px;margin-top:4px}\n"
    ".keys{display:flex;flex-wrap:wrap;gap:0 16px;color:#1a1a1a;margin-bottom:3px}\n"
    ".keys svg{margin-right:5px;vertical-align:-1px}\n"
    "@page{margin:16mm}\n"
    "@media print{body{width:760px;margin:0 auto;padding:0;zoom:.8}#origin "
    "table{break-inside:avoid}}\n";

/* Okabe and Ito's blue and vermilion, and greys. Marks also differ in shape or dashes. */
static const char MARKS[] =
    "svg text{font-size:11px;fill:#333;text-anchor:middle}\n"
    "svg .y text{text-anchor:end}\n"
    "svg text.name,svg .y text.name{text-anchor:middle;fill:#000}\n"
    "svg path{stroke-linejoin:round}\n"
    ".frame,.tick{fill:none;stroke:#555;stroke-width:.8}\n"
    ".line{fill:none;stroke:var(--series,#0072b2);stroke-width:1.8}\n"
    ".bound{fill:none;stroke:#7fb5d6;stroke-width:.8}\n"
    ".band{fill:#cfe4f2}.inner{fill:#8fc0df}\n"
    ".haze{fill:var(--series);fill-opacity:.2}.column{stroke:#8fc0df;stroke-width:10}\n"
    ".bar{stroke:#8fc0df;stroke-width:3}\n"
    ".prior{fill:#dcdcdc}.posterior{fill:#0072b2;fill-opacity:.35}\n"
    ".outline{fill:none;stroke:#0072b2;stroke-width:1.2}\n"
    ".expected{fill:none;stroke:#666;stroke-width:1.4;stroke-dasharray:5 3}\n"
    ".guide{stroke:#999;stroke-width:.8}.usual{fill:#f0f0f0}\n"
    ".dot,.point,.speck,.crowd,.rim,.choice{fill:none;stroke-linecap:round}\n"
    ".dot{stroke:var(--series,#111);stroke-width:5}\n"
    ".crowd{stroke:var(--series,#111);stroke-width:2.2;stroke-opacity:.7}\n"
    ".limit{fill:#fff;stroke:var(--series,#111);stroke-width:1.2}\n"
    ".rim{stroke:#fff;stroke-width:7}\n"
    ".point{stroke:#0072b2;stroke-width:6}\n"
    ".speck{stroke:#0072b2;stroke-width:2;stroke-opacity:.55}\n"
    ".next,.truth{stroke:#d55e00;stroke-width:1.5;stroke-dasharray:4 3}\n"
    ".choice{stroke:#d55e00;stroke-width:10}\n"
    ".spot{fill:#d55e00;stroke:#fff;stroke-width:1.5}\n"
    ".rug{stroke:#111;stroke-width:1.2}\n"
    ".forbidden{fill:#e2e2e2}.fails{fill:#999}\n";

/* Okabe and Ito's darker colours, and then the same again with dashed lines. */
static const char *const SERIES[MOST_CURVES / 2] = {"#0072b2", "#d55e00", "#009e73",
                                                    "#cc79a7", "#e69f00", "#333"};

void write_style(GString *page) {
    g_string_append_printf(page, "<style>\n%s%s", LAYOUT, MARKS);
    for (size_t i = 0; i < G_N_ELEMENTS(SERIES); i++) {
        const size_t again = i + G_N_ELEMENTS(SERIES);
        g_string_append_printf(page,
                               ".s%zu,.s%zu{--series:%s}.line.s%zu{stroke-dasharray:5 "
                               "3}.dot.s%zu{stroke-linecap:square}\n",
                               i, again, SERIES[i], again, again);
    }
    g_string_append(page, "</style>\n");
}
