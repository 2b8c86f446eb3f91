plugins += {'name': 'threads', 'sources': files('threads.c')}
