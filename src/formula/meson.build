# Without SLEEF, or a CPU's vectors, the functions are the C library's.
sleef = get_option('sleef') ? dependency('sleef', required: false, include_type: 'system') : dependency('', required: false)
simd_flags = ['-DIN_SIMD']
if host_machine.cpu_family() == 'x86_64'
  simd_flags += ['-mavx2', '-mfma']
endif
if sleef.found() and host_machine.cpu_family() in ['x86_64', 'aarch64']
  simd_flags += '-DWITH_SLEEF'
endif

arithmetic_libraries = []
foreach name, flags : {'plain': [], 'simd': simd_flags}
  arithmetic_libraries += static_library('arithmetic-' + name, 'arithmetic.c',
    c_args: [flags, '-fno-math-errno'], include_directories: private_include, dependencies: sleef,
    gnu_symbol_visibility: 'hidden', pic: true, override_options: ['optimization=3'])
endforeach
