private_include = [public_include, include_directories('.')]

subdir('kernels')

# What libccdx-dense needs too. It takes its own copy, since libccdx exports none of it.
shared_sources = files(
  'support/support.c',
  'scheme/scheme.c',
  'machine/memory.c',
  'machine/quota.c',
)
library_sources = shared_sources + files(
  'support/version.c',
  'scheme/factor.c',
  'scheme/modes.c',
  'scheme/rounding.c',
  'scheme/segments.c',
  'scheme/stretch.c',
  'scheme/uneven.c',
  'methods/family.c',
  'methods/method.c',
  'kernels/dispatch.c',
  'machine/context.c',
  'machine/counter.c',
  'machine/fork.c',
  'machine/team.c',
  'machine/topology.c',
  'ranks/shared_outlets.c',
  'ranks/exchange.c',
  'ranks/ranks.c',
  'derivative/banded.c',
  'derivative/coordinates.c',
  'derivative/cut.c',
  'derivative/ends.c',
  'derivative/gaps.c',
  'derivative/layout.c',
  'derivative/metric.c',
  'derivative/operator.c',
  'derivative/overlap.c',
  'derivative/plan.c',
  'derivative/repeats.c',
  'derivative/runs.c',
  'derivative/split.c',
  'equations/couplings.c',
  'equations/equation.c',
  'equations/evaluator.c',
  'bricks/border.c',
  'bricks/copy.c',
  'bricks/division.c',
  'bricks/grid.c',
  'bricks/partition.c',
  'bricks/pieces.c',
  'bricks/prefetch.c',
  'bricks/rates.c',
  'bricks/scheme.c',
  'bricks/slopes.c',
  'bricks/stage.c',
  'problem/halos.c',
  'problem/problem.c',
  'problem/range.c',
  'problem/single.c',
  'problem/split.c',
  'problem/walls.c',
  'engines/bricks.c',
  'engines/lanes.c',
  'engines/packed.c',
  'engines/traffic.c',
  'fronts/capture.c',
  'fronts/pencils.c',
  'fronts/residue.c',
  'fronts/roughness.c',
  'stepping/allowance.c',
  'stepping/bounds.c',
  'stepping/control.c',
  'stepping/fields.c',
  'stepping/following.c',
  'stepping/length.c',
  'stepping/sampling.c',
  'stepping/series.c',
  'stepping/solver.c',
  'stepping/step.c',
  'stepping/warnings/blow_up.c',
  'stepping/warnings/estimates.c',
  'stepping/warnings/notices.c',
  'stepping/warnings/resolution.c',
  'stepping/warnings/rounding.c',
  'stepping/warnings/warnings.c',
)
library_dependencies = [math, openmp, threads, hwloc]

# A Python wheel carries the library inside its extension module, and nothing else.
install_library = not wants['python'].enabled()

libccdx = library('ccdx', library_sources,
  include_directories: private_include,
  link_whole: kernel_libraries,
  dependencies: library_dependencies,
  gnu_symbol_visibility: 'hidden',
  version: meson.project_version(),
  install: install_library)
ccdx_dep = declare_dependency(link_with: libccdx, include_directories: public_include)
meson.override_dependency('ccdx', ccdx_dep)

if install_library
  foreach header : ['burgers.h', 'ccdx.h', 'common.h', 'context.h', 'plan.h', 'solver.h']
    install_headers('../include/ccdx' / header, subdir: 'ccdx')
  endforeach
  pkgconfig.generate(libccdx, description: 'Sixth-order combined compact differences')
endif

subdir('dense')
subdir('mpi')
subdir('fortran')
subdir('python')
subdir('cmake')
