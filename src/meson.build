private_include = [public_include, include_directories('.')]

subdir('kernels')
subdir('formula')

# What libccdx-dense needs too. It takes its own copy, since libccdx exports none of it.
shared_sources = files(
  'support/support.c',
  'scheme/scheme.c',
  'machine/memory.c',
  'machine/quota.c',
)
# The readers of text, which the fuzzer builds too.
text_sources = files(
  'formula/calculus.c',
  'formula/draws.c',
  'formula/entry.c',
  'formula/formula.c',
  'formula/functions.c',
  'formula/listener.c',
  'formula/names.c',
  'formula/parser.c',
  'formula/program.c',
  'formula/routine.c',
  'formula/scope.c',
  'formula/spelling.c',
  'formula/sums.c',
  'formula/tokens.c',
  'formula/words.c',
  'model/entries.c',
  'model/lines.c',
  'model/model.c',
  'model/program_text.c',
  'model/rates.c',
  'model/reader.c',
  'model/schema.c',
  'model/sources.c',
  'model/typography.c',
)
library_sources = shared_sources + text_sources + kernel_dispatch + files(
  'support/version.c',
  'scheme/factor.c',
  'scheme/modes.c',
  'scheme/rounding.c',
  'scheme/segments.c',
  'scheme/stretch.c',
  'scheme/uneven.c',
  'methods/family.c',
  'methods/fourth.c',
  'methods/method.c',
  'methods/moments.c',
  'control/controller.c',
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
  'equations/terms.c',
  'equations/text.c',
  'bricks/border.c',
  'bricks/copy.c',
  'bricks/division.c',
  'bricks/grid.c',
  'bricks/partition.c',
  'bricks/pieces.c',
  'bricks/prefetch.c',
  'bricks/rates.c',
  'bricks/scheme.c',
  'bricks/slice.c',
  'bricks/slopes.c',
  'bricks/stage.c',
  'problem/halos.c',
  'problem/problem.c',
  'problem/range.c',
  'problem/single.c',
  'problem/split.c',
  'problem/steepness.c',
  'problem/tables.c',
  'problem/walls.c',
  'engines/bricks.c',
  'engines/lanes.c',
  'engines/packed.c',
  'engines/traffic.c',
  'fronts/capture.c',
  'fronts/pencils.c',
  'fronts/octaves.c',
  'fronts/roughness.c',
  'stepping/allowance.c',
  'stepping/bounds.c',
  'stepping/burgers.c',
  'stepping/judge.c',
  'stepping/fields.c',
  'stepping/following.c',
  'stepping/length.c',
  'stepping/rules.c',
  'stepping/sampling.c',
  'stepping/series.c',
  'stepping/solver.c',
  'stepping/step.c',
  'stepping/warnings/blow_up.c',
  'stepping/warnings/estimates.c',
  'stepping/warnings/list.c',
  'stepping/warnings/resolution.c',
  'stepping/warnings/rounding.c',
  'stepping/warnings/warnings.c',
)
library_dependencies = [math, openmp, threads, hwloc, sleef]

# A Python wheel carries the library inside its extension module and its command, and nothing else.
install_library = not wants['python'].enabled()

# The command, the Python package and some tests use more than the public functions, and link this.
core_library = static_library('ccdx-core', library_sources,
  include_directories: private_include,
  dependencies: library_dependencies,
  gnu_symbol_visibility: 'hidden',
  pic: true)
core_dep = declare_dependency(link_with: [core_library, kernel_libraries, arithmetic_libraries],
  include_directories: private_include,
  dependencies: library_dependencies)

libccdx = library('ccdx',
  link_whole: [core_library, kernel_libraries, arithmetic_libraries],
  dependencies: library_dependencies,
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
