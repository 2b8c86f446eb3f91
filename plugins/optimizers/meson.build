search_dependencies = [
  glib,
  numerics,
  declare_dependency(
    link_with: static_library(
      'search',
      files('scored_designs.c', 'projection.c', 'halving.c', 'region.c'),
      dependencies: [glib, numerics],
      gnu_symbol_visibility: 'hidden',
      pic: true,
    ),
  ),
]

foreach name, sources : {
  'eki': files('eki.c', 'eki-flow.c', 'eki-settings.c'),
  'grid': files('grid.c'),
  'multistart': files('multistart.c', 'climb.c', 'screen.c', 'hunt.c', 'neighbours.c'),
}
  plugins += {'name': name, 'sources': sources, 'dependencies': search_dependencies}
endforeach
