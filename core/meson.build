core_include = include_directories('.')

subdir('study')
