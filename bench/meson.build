google_benchmark = dependency('benchmark', required: wants['benchmarks'], include_type: 'system')
can_benchmark = wants['benchmarks'].require(ccdx_dense_dep.found(),
  error_message: 'they need the dense library').allowed()

if can_benchmark and google_benchmark.found() and add_languages('cpp', required: wants['benchmarks'], native: false)
  executable('ccdx-bench', 'answers.cpp', 'baselines.cpp', 'common.cpp', 'derivatives.cpp',
    'limits.cpp', 'main.cpp', 'steps.cpp',
    cpp_args: ['-ffp-contract=fast', '-Wshadow', '-Wconversion',
               '-DCOMPILER="@0@ @1@"'.format(cc.get_id(), cc.version())],
    dependencies: [ccdx_dense_dep, google_benchmark, openblas, dependency('openmp', language: 'cpp')])
endif
