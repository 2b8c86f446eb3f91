check_sources += files(
  'buffers.c',
  'determinism.c',
  'finite.c',
  'jacobian.c',
  'model_fixture.c',
  'padded_batch.c',
  'singly.c',
  'series.c',
  'suite.c',
)
