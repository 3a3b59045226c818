instruction_sets = {'portable': []}
if host_machine.cpu_family() == 'x86_64'
  instruction_sets += {
    'avx2': ['-DKERNEL_AVX2', '-mavx2', '-mfma'],
    'avx512': ['-DKERNEL_AVX512', '-mavx512f', '-mfma'],
  }
endif

kernel_sources = {
  'double': files('lines.c', 'bricks.c', 'arithmetic.c', 'implicit.c', 'stencils.c', 'runs.c'),
  'float': files('lines.c', 'bricks.c', 'arithmetic.c'),
}
kernel_dispatch = files('dispatch.c')
sanitized = get_option('b_sanitize') != 'none'
# These checks would make the kernels several times slower again, and AddressSanitizer still sees
# every access that is out of bounds.
sanitizer_flags = not sanitized ? [] : [
  '-DKERNEL_NOT_INLINED', '-fno-sanitize-address-use-after-scope',
  '-fno-sanitize=pointer-overflow,null,object-size']

kernel_libraries = []
foreach isa, flags : instruction_sets
  foreach precision, sources : kernel_sources
    kernel_libraries += static_library('kernels-' + isa + '-' + precision, sources,
      c_args: [flags, precision == 'float' ? '-DKERNEL_FLOAT' : [], sanitizer_flags],
      include_directories: private_include,
      gnu_symbol_visibility: 'hidden',
      pic: true,
      # The kernels rely on inlining and unrolling, even inside a host's debug build.
      override_options: ['optimization=2'])
  endforeach
endforeach
