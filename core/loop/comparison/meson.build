loop_sources += files(
  'comparison.c',
  'model_average.c',
  'rival.c',
)
