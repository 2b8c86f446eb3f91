loop_sources += files(
  'choice.c',
  'domain.c',
  'equalities.c',
  'exchange.c',
  'geometry.c',
  'greedy.c',
  'grid.c',
  'member.c',
  'rivals.c',
  'search.c',
  'selection.c',
)
