cli_sources += files(
  'check.c',
  'compare.c',
  'eig.c',
  'new.c',
  'observe.c',
  'plugins.c',
  'posterior.c',
  'predict.c',
  'report.c',
  'run.c',
  'runs.c',
  'suggest.c',
)
