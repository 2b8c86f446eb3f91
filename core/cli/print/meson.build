cli_sources += files(
  'console.c',
  'gain_plot.c',
  'joint_sample.c',
  'json.c',
  'next_command.c',
  'posterior_text.c',
  'progress_line.c',
  'readings.c',
  'scores_text.c',
  'summary.c',
  'text_table.c',
  'verdicts.c',
)
