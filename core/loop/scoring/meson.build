loop_sources += files(
  'batch.c',
  'question.c',
  'score.c',
  'scoring.c',
  'survivors.c',
)
