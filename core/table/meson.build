table_sources = files(
  'alignment.c',
  'cell.c',
  'header.c',
  'heading.c',
  'matching.c',
  'reader.c',
  'records.c',
  'table.c',
  'unit.c',
)
table_dependencies = [base, cc.find_library('csv', has_headers: 'csv.h')]
table = declare_dependency(
  link_with: static_library('table', table_sources, dependencies: table_dependencies),
  dependencies: table_dependencies,
)
