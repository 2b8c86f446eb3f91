store_sources = files(
  'cache.c',
  'database.c',
  'run_csv.c',
  'run_rows.c',
  'run_table.c',
  'stored_run.c',
  'versions.c',
)
store_dependencies = [study, dependency('sqlite3', version: '>=3.31', include_type: 'system')]
store = declare_dependency(
  link_with: static_library('store', store_sources, dependencies: store_dependencies),
  dependencies: store_dependencies,
)
