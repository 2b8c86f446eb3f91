loop_sources += files(
  'arrangement.c',
  'fit.c',
  'gain_map.c',
  'overview.c',
  'quadtree.c',
)
