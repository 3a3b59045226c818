# The package, laid out in the build folder as it is installed.
python_build = [tested_python.extension_module('_core', python_sources,
  gnu_symbol_visibility: 'hidden', dependencies: [python_headers, core_dep])]
foreach file : python_package
  python_build += import('fs').copyfile(file)
endforeach
python_build += custom_target(input: ccdx_command, output: 'ccdx', build_by_default: true,
  command: ['cp', '@INPUT@', '@OUTPUT@'])
python_path = meson.current_build_dir() / '..'
