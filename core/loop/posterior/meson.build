loop_sources += files(
  'clumps.c',
  'ensemble.c',
  'likelihood.c',
  'measurements.c',
  'modes.c',
  'posterior.c',
  'row_predictions.c',
  'residuals.c',
  'valley.c',
  'whitening.c',
)
