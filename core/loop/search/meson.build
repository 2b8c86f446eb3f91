loop_sources += files(
  'choice.c',
  'domain.c',
  'equalities.c',
  'exchange.c',
  'geometry.c',
  'grid.c',
  'member.c',
  'search.c',
  'selection.c',
)
