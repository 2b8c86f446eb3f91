loop_sources += files(
  'ensemble.c',
  'likelihood.c',
  'measurements.c',
  'modes.c',
  'posterior.c',
  'residuals.c',
  'valley.c',
  'whitening.c',
)
