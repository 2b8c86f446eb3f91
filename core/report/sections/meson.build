report_sources += files(
  'data.c',
  'emulator.c',
  'gain.c',
  'information.c',
  'models.c',
  'opening.c',
  'origin.c',
  'panel.c',
  'parameters.c',
  'quantities.c',
  'style.c',
)
