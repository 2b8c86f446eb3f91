report_sources = files(
  'density.c',
  'report.c',
  'rounding.c',
)
subdir('plot')
subdir('sections')
report_dependencies = [loop]
report = declare_dependency(
  link_with: static_library('report', report_sources, dependencies: report_dependencies),
  dependencies: report_dependencies,
)
