report_sources += files(
  'data.c',
  'gain.c',
  'information.c',
  'opening.c',
  'origin.c',
  'parameters.c',
  'style.c',
)
