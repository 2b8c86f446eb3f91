plugins += {
  'name': 'gp',
  'sources': files('gp/gp.c'),
  'dependencies': declare_dependency(
    link_with: static_library(
      'gaussian-process',
      files(
        'gp/choice.c',
        'gp/classifier.c',
        'gp/evidence.c',
        'gp/minimize.c',
        'gp/prediction.c',
        'gp/process.c',
        'gp/rows.c',
        'gp/sample.c',
        'gp/scales.c',
        'gp/tuning.c',
      ),
      dependencies: numerics,
      gnu_symbol_visibility: 'hidden',
      c_args: cc.get_supported_arguments('-ftree-vectorize', '-fno-trapping-math'),
      pic: true,
    ),
    dependencies: numerics,
  ),
}
