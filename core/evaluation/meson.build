evaluation_sources = files(
  'budget.c',
  'chain_rule.c',
  'dispatch.c',
  'predictions.c',
  'predictor.c',
  'runs.c',
  'tally.c',
)
evaluation_dependencies = [runtime, store]
evaluation = declare_dependency(
  link_with: static_library('evaluation', evaluation_sources, dependencies: evaluation_dependencies),
  dependencies: evaluation_dependencies,
)
