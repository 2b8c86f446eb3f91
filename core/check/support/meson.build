check_sources += files(
  'check_context.c',
  'check_study.c',
  'plugin_under_test.c',
  'problem.c',
  'problem_model.c',
)
