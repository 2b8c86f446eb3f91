expression_sources = files(
  'comparisons.c',
  'constraint.c',
  'expression.c',
  'functions.c',
  'operand.c',
  'reader.c',
  'syntax.c',
  'vocabulary.c',
  'words.c',
)
expression_dependencies = [base, dependency('muparser', include_type: 'system')]
expression = declare_dependency(
  link_with: static_library('expression', expression_sources, dependencies: expression_dependencies),
  dependencies: expression_dependencies,
)
