# One kernel for each instruction set; the plugin picks at run time.
kernel_flags = {'portable': []}
if host_machine.cpu_family() == 'x86_64'
  kernel_flags += {
    'avx2': ['-DKERNEL_AVX2', '-mavx2', '-mfma'],
    'avx512': ['-DKERNEL_AVX512', '-mavx512f'],
  }
endif
kernels = []
foreach name, flags : kernel_flags
  kernels += static_library(
    'kernel-' + name,
    'pairs/kernel.c',
    c_args: [flags, '-ffp-contract=fast'],
    gnu_symbol_visibility: 'hidden',
    pic: true,
  )
endforeach

vectorize = cc.get_supported_arguments('-ftree-vectorize')

estimation = declare_dependency(
  link_with: static_library(
    'estimation',
    files(
      'shared/bounds.c',
      'shared/folds.c',
      'shared/gaussian_fit.c',
      'shared/local_gain.c',
      'shared/measurements.c',
      'shared/newton.c',
      'shared/normal_noise.c',
      'shared/output_statistics.c',
      'shared/parallel_loop.c',
      'shared/projection.c',
      'shared/reduction.c',
      'shared/regression.c',
      'shared/slice.c',
      'shared/span.c',
      'shared/target_values.c',
    ),
    dependencies: numerics,
    gnu_symbol_visibility: 'hidden',
    c_args: vectorize,
    pic: true,
  ),
  dependencies: numerics,
)

all_pairs = declare_dependency(
  link_with: static_library(
    'all-pairs',
    files(
      'pairs/contrast.c',
      'pairs/equal_measurements.c',
      'pairs/kernel_layout.c',
      'pairs/kernel_variants.c',
      'pairs/sums_by_host.c',
      'pairs/sums_by_kernel.c',
    ),
    dependencies: estimation,
    link_with: kernels,
    gnu_symbol_visibility: 'hidden',
    c_args: vectorize,
    pic: true,
  ),
  dependencies: estimation,
)

plugins += {'name': 'contrastive', 'sources': files('contrastive.c'), 'dependencies': all_pairs}
plugins += {
  'name': 'targeted',
  'sources': files(
    'targeted.c',
    'targets/cell_bounds.c',
    'targets/cell_sums.c',
    'targets/cells.c',
    'targets/detrended.c',
    'targets/fitted_bound.c',
    'targets/linear_bounds.c',
    'targets/roughness.c',
    'targets/trend.c',
  ),
  'dependencies': [all_pairs, declare_dependency(compile_args: vectorize)],
}
foreach name : ['auto', 'cascade', 'gaussian', 'laplace', 'mixture']
  plugins += {'name': name, 'sources': files(name + '.c'), 'dependencies': estimation}
endforeach
