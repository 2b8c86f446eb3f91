loop_sources += files(
  'targets.c',
  'values.c',
)
