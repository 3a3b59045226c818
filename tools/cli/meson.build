case_dependencies = [math, openmp]
output_dependencies = []
has_command = true
foreach name : ['inih', 'muparser', 'hdf5', 'libpng', 'cairo']
  found = dependency(name, required: wants['command'], include_type: 'system')
  has_command = has_command and found.found()
  if name in ['inih', 'muparser']
    case_dependencies += found
  else
    output_dependencies += found
  endif
endforeach
if not has_command
  subdir_done()
endif

gallery = []
foreach name : ['sine-1d', 'shock-1d', 'decay-2d', 'linear-2d', 'swirl-2d', 'front-2d', 'linear-3d',
                'cole-hopf-3d', 'periodic-3d']
  gallery += files('gallery' / name + '.ini')
endforeach
gallery_texts = custom_target(input: gallery, output: 'gallery_texts.h',
  command: [find_program('python3'), files('gallery/embed.py'), '@OUTPUT@', '@INPUT@'])

# The readers, which the fuzzer builds too.
case_include = include_directories('.')
case_sources = [gallery_texts, files(
  'base/failure.c',
  'base/words.c',
  'case/constants.c',
  'case/decode.c',
  'case/entries.c',
  'case/formula.c',
  'case/functions.c',
  'case/gallery.c',
  'case/hoisting.c',
  'case/lists.c',
  'case/npy.c',
  'case/problem.c',
  'case/reader.c',
  'case/schema.c',
  'case/sources.c',
  'case/spelling.c',
)]

ccdx_command = executable('ccdx', case_sources,
  'base/json.c',
  'case/blocks.c',
  'case/fields.c',
  'run/measure.c',
  'run/progress.c',
  'run/simulation.c',
  'run/warnings.c',
  'output/chart.c',
  'output/draft.c',
  'output/folder.c',
  'output/history.c',
  'output/picture.c',
  'output/snapshot.c',
  'output/xdmf.c',
  'commands/arguments.c',
  'commands/cases.c',
  'commands/compare.c',
  'commands/converge.c',
  'commands/info.c',
  'commands/run.c',
  'commands/summary.c',
  'commands/trial.c',
  'commands/verify.c',
  'main.c',
  c_args: ccdx_dense_dep.found() ? ['-DHAVE_DENSE'] : [],
  dependencies: [ccdx_dep, ccdx_dense_dep, case_dependencies, output_dependencies],
  install_rpath: get_option('prefix') / get_option('libdir'),
  install: install_library)
