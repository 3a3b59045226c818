# What is missing is named with its Debian package.
output_dependencies = []
missing = []
foreach name, package : {'hdf5': 'libhdf5-dev', 'libpng': 'libpng-dev', 'cairo': 'libcairo2-dev',
                         'zlib': 'zlib1g-dev', 'iconv': 'libc6-dev'}
  found = dependency(name, required: wants['command'], include_type: 'system')
  output_dependencies += found
  missing += found.found() ? [] : name + ' (' + package + ')'
endforeach
if not add_languages('cpp', required: wants['command'], native: false)
  missing += 'a C++ compiler (g++)'
elif not meson.get_compiler('cpp').has_header('kissfft/kissfft.hh', required: wants['command'])
  missing += 'KISS FFT (libkissfft-dev)'
endif
has_command = missing.length() == 0
if not has_command
  if wants['python'].enabled()
    warning('the package will lack the ccdx command, which needs ' + ', '.join(missing))
    configure_file(input: 'missing.txt.in', output: 'missing.txt',
      configuration: {'missing': ', '.join(missing)}, install_dir: python.get_install_dir() / 'ccdx')
  endif
  subdir_done()
endif

gallery = []
foreach name : ['sine-1d', 'shock-1d', 'decay-2d', 'linear-2d', 'swirl-2d', 'front-2d', 'linear-3d',
                'cole-hopf-3d', 'periodic-3d', 'fisher-1d', 'esipov-1d', 'scalar-2d']
  gallery += files('gallery' / name + '.ini')
endforeach
gallery_texts = custom_target(input: gallery, output: 'gallery_texts.h',
  command: [find_program('python3'), files('gallery/embed.py'), '@OUTPUT@', '@INPUT@'])

# The readers, which the fuzzer builds too.
case_include = include_directories('.')
case_sources = [gallery_texts, files(
  'base/failure.c',
  'base/text.c',
  'case/file.c',
  'case/gallery.c',
  'case/interpret.c',
  'case/times.c',
  'case/lists.c',
  'case/npy.c',
  'case/problem.c',
)]

command_dependencies = [declare_dependency(link_with: dense_core), core_dep, openblas,
                        output_dependencies]
command_library = static_library('command', case_sources,
  'base/draft.c',
  'base/json.c',
  'base/lock.c',
  'base/signals.c',
  'case/blocks.c',
  'case/fields.c',
  'case/fill.c',
  'case/share.c',
  'case/stretch.c',
  'commands/arguments.c',
  'commands/cases.c',
  'commands/compare.c',
  'commands/converge.c',
  'commands/dataset.c',
  'commands/info.c',
  'commands/run.c',
  'commands/summary.c',
  'commands/trial.c',
  'commands/verify.c',
  'dataset/collector.c',
  'dataset/extend.c',
  'dataset/file.c',
  'dataset/inputs.c',
  'dataset/layout.c',
  'dataset/relay.c',
  'dataset/samples.c',
  'dataset/values.c',
  'output/album.c',
  'output/folder.c',
  'output/hdf5.c',
  'output/history.c',
  'output/snapshot.c',
  'output/xdmf.c',
  'pictures/canvas.c',
  'pictures/chart.c',
  'pictures/frame.c',
  'pictures/space_time.c',
  'random/field.c',
  'random/fourier.cpp',
  'ranks/ranks.c',
  'ranks/turn.c',
  'run/advice.c',
  'run/blas.c',
  'run/measure.c',
  'run/orders.c',
  'run/progress.c',
  'run/remedies.c',
  'run/simulation.c',
  'run/split.c',
  'run/walls.c',
  'main.c',
  c_args: ccdx_dense_dep.found() ? ['-DHAVE_DENSE'] : [],
  dependencies: command_dependencies)
command_dep = declare_dependency(link_whole: command_library, include_directories: case_include,
  dependencies: command_dependencies)

installed = {'install': true,
             'install_dir': install_library ? get_option('bindir') : python.get_install_dir() / 'ccdx'}
ccdx_command = executable('ccdx', 'ranks/launch.c', dependencies: command_dep, kwargs: installed)
mpi_transport = files('ranks/mpi.c')
if ccdx_mpi_dep.found()
  ccdx_mpi_command = executable('ccdx-mpi', mpi_transport, link_with: mpi_core,
    dependencies: [command_dep, mpi], kwargs: installed)
endif
