probability_sources = files(
  'cholesky.c',
  'counts.c',
  'gamma_ratio.c',
  'interpolant.c',
  'log_density.c',
  'noise.c',
  'outputs.c',
  'prediction.c',
  'prior.c',
  'residual.c',
  'tails.c',
  'truncated.c',
)
probability_dependencies = [expression]
probability = declare_dependency(
  link_with: static_library('probability', probability_sources, dependencies: probability_dependencies),
  dependencies: probability_dependencies,
)
