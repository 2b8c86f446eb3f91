report_sources += files(
  'axis.c',
  'chart.c',
  'contours.c',
  'marks.c',
  'markup.c',
  'ticks.c',
)
