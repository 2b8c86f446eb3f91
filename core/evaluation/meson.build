evaluation_sources = files(
  'budget.c',
  'chain_rule.c',
  'dispatch.c',
  'execution.c',
  'further_runs.c',
  'giving_up.c',
  'held_runs.c',
  'predictions.c',
  'predictor.c',
  'price.c',
  'recorder.c',
  'repeats.c',
  'reuse.c',
  'runs.c',
  'single_runs.c',
  'store_writer.c',
  'tally.c',
)
evaluation_dependencies = [runtime, store]
evaluation = declare_dependency(
  link_with: static_library('evaluation', evaluation_sources, dependencies: evaluation_dependencies),
  dependencies: evaluation_dependencies,
)
