loop_sources = files(
  'campaign.c',
  'diagnosis.c',
  'identifiability.c',
  'memory.c',
  'predictive.c',
  'quantities.c',
)
subdir('comparison')
subdir('derived')
subdir('emulation')
subdir('overview')
subdir('posterior')
subdir('rehearsal')
subdir('scoring')
subdir('search')
loop_dependencies = [evaluation]
loop = declare_dependency(
  link_with: static_library('loop', loop_sources, dependencies: loop_dependencies),
  dependencies: loop_dependencies,
)
