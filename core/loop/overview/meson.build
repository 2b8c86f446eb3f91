loop_sources += files(
  'arrangement.c',
  'emulator_runs.c',
  'fit.c',
  'gain_map.c',
  'overview.c',
  'quadtree.c',
)
