store_sources = files(
  'cache.c',
)
store_dependencies = [base]
store = declare_dependency(
  link_with: static_library('store', store_sources, dependencies: store_dependencies),
  dependencies: store_dependencies,
)
