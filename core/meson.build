core_include = include_directories('.')

subdir('study')
subdir('runtime')
subdir('loop')
subdir('check')
subdir('report')
subdir('cli')
