loop_sources += files(
  'assessment.c',
  'data_needs.c',
  'gain_needs.c',
  'measured_inputs.c',
  'need.c',
  'other_fits.c',
  'prediction_needs.c',
  'rivals.c',
  'rounds.c',
  'run_list.c',
  'score_notes.c',
  'settled.c',
  'shortlist.c',
  'standing.c',
  'teaching.c',
)
loop_sources += files('../../evaluation/coordinates.c')
loop_sources += files('../../evaluation/emulation.c')
loop_sources += files('../../evaluation/emulator.c')
loop_sources += files('../../evaluation/noise_width.c')
loop_sources += files('../../evaluation/request.c')
loop_sources += files('../../evaluation/training.c')
