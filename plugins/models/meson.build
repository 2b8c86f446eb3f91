plugins += {'name': 'formula', 'sources': files('formula.c', 'formulas.c')}
plugins += {'name': 'heat', 'sources': files('heat.c', 'rod.c')}
plugins += {'name': 'linear', 'sources': files('linear.c', 'parabola.c')}
plugins += {'name': 'near-linear', 'sources': files('near-linear.c', 'parabola.c')}
plugins += {'name': 'python', 'sources': files('python.c'), 'dependencies': glib}
plugins += {'name': 'stored', 'sources': files('stored.c')}

subdir('programs')
subdir('ode')
