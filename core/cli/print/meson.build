cli_sources += files(
  'console.c',
  'gain_plot.c',
  'joint_sample.c',
  'json.c',
  'next_command.c',
  'progress_line.c',
  'summary.c',
  'text_table.c',
  'verdicts.c',
)
