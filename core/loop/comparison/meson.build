loop_sources += files(
  'model_average.c',
)
