loop_sources += files(
  'rehearsal.c',
  'replay.c',
  'truth.c',
)
