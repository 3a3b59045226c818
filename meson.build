project('ccdx', 'c',
  version: '1.4.0',
  meson_version: '>= 1.0.0',
  default_options: ['c_std=c11', 'cpp_std=c++17', 'buildtype=release', 'warning_level=3',
                    'default_library=both'])

cc = meson.get_compiler('c')
# Contraction is off so that a result never depends on which loop the compiler fused.
add_project_arguments('-D_GNU_SOURCE', '-ffp-contract=off', '-Wshadow', '-Wconversion',
  '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wvla', language: 'c')
# `omp simd` is a hint, which clang cannot follow under a sanitizer.
if cc.get_id() == 'clang'
  add_project_arguments('-Wno-pass-failed', language: ['c', 'cpp'])
  # An enum is how C11 names a whole number, so it may well meet a double.
  add_project_arguments(cc.get_supported_arguments('-Wno-enum-float-conversion'), language: 'c')
endif

# As a subproject, ccdx builds only the kernel unless more is asked for.
wants = {}
foreach part : ['dense', 'mpi', 'command', 'fortran', 'python', 'benchmarks', 'tests']
  wants += {part: get_option(part).disable_auto_if(meson.is_subproject())}
endforeach

math = cc.find_library('m', required: false)
openmp = dependency('openmp', language: 'c')
threads = dependency('threads')
hwloc = dependency('hwloc', version: '>= 2.0', include_type: 'system')
pkgconfig = import('pkgconfig')

public_include = include_directories('include')
subdir('src')
subdir('tools/cli')
subdir('bench')
subdir('tests')
