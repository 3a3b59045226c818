# The package, laid out in the build folder as it is installed.
python_build = [tested_python.extension_module('_core', python_sources,
  gnu_symbol_visibility: 'hidden', dependencies: [python_headers, core_dep])]
foreach file : python_package
  python_build += import('fs').copyfile(file)
endforeach
command_in_package = not get_option('b_sanitize').contains('address') ? ccdx_command : configure_file(
  input: 'command.sh.in', output: 'command.sh', configuration: {'COMMAND': ccdx_command.full_path()})
python_build += custom_target(input: command_in_package, depends: ccdx_command,
  output: 'ccdx', build_by_default: true,
  command: ['cp', '@INPUT@', '@OUTPUT@'])
python_path = meson.current_build_dir() / '..'
