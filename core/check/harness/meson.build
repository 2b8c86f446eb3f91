check_sources += files(
  'capture.c',
  'check_process.c',
  'checks.c',
  'harness.c',
  'reaper.c',
)
