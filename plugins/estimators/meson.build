estimation = declare_dependency(
  link_with: static_library(
    'estimation',
    files(
      'shared/bounds.c',
      'shared/folds.c',
      'shared/gaussian_fit.c',
      'shared/newton.c',
      'shared/outputs.c',
      'shared/regression.c',
      'shared/trials.c',
      'shared/view.c',
      'shared/work.c',
    ),
    dependencies: numerics,
    gnu_symbol_visibility: 'hidden',
    c_args: cc.get_supported_arguments('-ftree-vectorize'),
    pic: true,
  ),
  dependencies: numerics,
)

foreach name : ['auto', 'cascade', 'contrastive', 'gaussian', 'laplace', 'mixture']
  plugins += {'name': name, 'sources': files(name + '.c'), 'dependencies': estimation}
endforeach
