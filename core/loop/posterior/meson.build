loop_sources += files(
  'ensemble.c',
  'likelihood.c',
  'measurements.c',
  'posterior.c',
  'residuals.c',
)
