loop_sources += files(
  'choice.c',
  'domain.c',
  'search.c',
)
