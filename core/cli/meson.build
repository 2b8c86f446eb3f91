cli_sources = files(
  'arguments.c',
  'designs.c',
  'checkpoint.c',
  'likely_runs.c',
  'main.c',
  'saved_run.c',
  'scaffold.c',
  'signals.c',
  'study_path.c',
  'workspace.c',
)
subdir('commands')
subdir('print')
cli_dependencies = [check, report, jansson]
