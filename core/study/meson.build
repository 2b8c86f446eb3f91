study_sources = files(
  'at_clause.c',
  'candidates.c',
  'columns.c',
  'comment.c',
  'correlations.c',
  'dataset.c',
  'declaration.c',
  'derived.c',
  'design_cell.c',
  'document.c',
  'levels.c',
  'draft.c',
  'members.c',
  'noise_lines.c',
  'observe.c',
  'parameters.c',
  'space.c',
  'study.c',
  'sweep.c',
  'units.c',
  'variable.c',
  'target_list.c',
)
study_dependencies = [probability, table]
study = declare_dependency(
  link_with: static_library('study', study_sources, dependencies: study_dependencies),
  dependencies: study_dependencies,
)
