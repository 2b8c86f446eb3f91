# Static libraries: a plugin takes only the files that it calls, and their shared libraries.
lapack = [
  dependency('openblas', include_type: 'system'),
  dependency('lapacke', include_type: 'system'),
]

numerics_sources = files(
  'arena.c',
  'blas.c',
  'gaussian.c',
  'linalg.c',
  'mixture.c',
  'point_columns.c',
  'principal.c',
  'sobol.c',
)
numerics = declare_dependency(
  link_with: static_library(
    'numerics',
    numerics_sources,
    include_directories: plugin_include,
    dependencies: [sdk, libm, lapack],
    gnu_symbol_visibility: 'hidden',
    c_args: cc.get_supported_arguments('-ftree-vectorize'),
    pic: true,
  ),
  include_directories: plugin_include,
  dependencies: [sdk, libm, lapack],
)
