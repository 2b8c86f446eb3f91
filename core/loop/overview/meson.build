loop_sources += files(
  'fit.c',
  'gain_map.c',
  'overview.c',
  'quadtree.c',
)
