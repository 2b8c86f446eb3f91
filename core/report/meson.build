report = declare_dependency(
  link_with: static_library(
    'report',
    files(
      'rounding.c',
    ),
    dependencies: loop,
  ),
  dependencies: loop,
)
