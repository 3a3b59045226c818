test_dependencies = [cmocka, math, openmp, threads]
# The long-double reference is not under test, and sanitizers would make it most of the time.
test_support = static_library('test-support', 'support.c', 'reference.c', 'flows.c',
  'textbook.c', 'answers.c', c_args: '-fno-sanitize=all', override_options: 'optimization=2',
  include_directories: public_include, dependencies: test_dependencies)

library_tests = {
  'reference': 'kernel',
  'scheme': 'kernel',
  'arrays': 'kernel',
  'gaps': 'kernel',
  'burgers': 'kernel',
  'stepping': 'kernel',
  'batch': 'kernel',
  'outflow': 'library',
  'single': 'kernel',
  'equation': 'kernel',
  'text': 'kernel',
  'terms': 'kernel',
  'threads': 'library',
  'guest': 'library',
  'large_steps': 'library',
  'fourth': 'library',
  'following': 'library',
}
foreach name, suite : library_tests
  test(name, executable('test-' + name, 'test_' + name + '.c', link_with: test_support,
      dependencies: [ccdx_dep, test_dependencies]),
    suite: suite, timeout: 1200, env: {'OMP_WAIT_POLICY': 'passive'})
endforeach

# The kernels with the 64-byte vectors of AVX-512, in portable code, so that any CPU tests them.
wide_flags = ['-DKERNEL_WIDE', '-Wno-psabi']
wide_kernels = []
foreach precision, sources : kernel_sources
  wide_kernels += static_library('kernels-wide-' + precision, sources,
    c_args: [wide_flags, '-DKERNEL_NOT_INLINED', precision == 'float' ? '-DKERNEL_FLOAT' : []],
    include_directories: private_include, override_options: ['optimization=1'],
    build_by_default: false)
endforeach
foreach name : get_option('b_sanitize') == 'none' ? ['reference', 'gaps', 'stepping', 'terms'] : []
  test('wide_' + name, executable('test-wide-' + name, 'test_' + name + '.c', kernel_dispatch,
      c_args: wide_flags, include_directories: private_include,
      link_with: [test_support, core_library, wide_kernels, arithmetic_libraries],
      dependencies: [library_dependencies, test_dependencies]),
    suite: 'library', timeout: 1200, env: {'OMP_WAIT_POLICY': 'passive'})
endforeach

# Sanitized, it takes many minutes, and the command's tests reach the same code.
if get_option('b_sanitize') == 'none'
  survey = executable('test-survey', 'test_survey.c', link_with: test_support,
    dependencies: [ccdx_dep, test_dependencies])
  test('survey', survey, args: ['100', '0'], suite: 'library', timeout: 600,
    env: {'OMP_WAIT_POLICY': 'passive'})
  test('wide_survey', survey, args: ['600', '2'], suite: 'long', timeout: 1200,
    env: {'OMP_WAIT_POLICY': 'passive'})
endif

if ccdx_dense_dep.found()
  test('dense', executable('test-dense', 'test_dense.c', link_with: test_support,
      dependencies: [ccdx_dense_dep, test_dependencies]),
    suite: 'library', timeout: 600, env: {'OMP_WAIT_POLICY': 'passive'})
endif

# The linker sends the library's own allocations through the test.
wrapped = []
foreach function : ['malloc', 'calloc', 'posix_memalign', 'free']
  wrapped += '-Wl,--wrap=' + function
endforeach
test('allocation', executable('test-allocation', 'test_allocation.c',
    link_with: test_support,
    link_args: wrapped,
    dependencies: [core_dep, cmocka]),
  suite: 'library', timeout: 600)

foreach name : ['methods', 'controller']
  test(name, executable('test-' + name, 'test_' + name + '.c', link_with: test_support,
      dependencies: [core_dep, cmocka]),
    suite: 'library')
endforeach

test('quota', executable('test-quota', 'test_quota.c',
    link_with: test_support,
    link_args: ['-Wl,--wrap=open', '-Wl,--wrap=open64'],
    dependencies: [core_dep, cmocka]),
  suite: 'library')
