if not install_library
  subdir_done()
endif

# The package finds its files from its own place, so that a prefix can be moved.
to_prefix = '../..'
foreach part : get_option('libdir').split('/')
  to_prefix += '/..'
endforeach
movable = not get_option('libdir').startswith('/')
settings = {
  'version': meson.project_version(),
  'prefix': movable ? '${CMAKE_CURRENT_LIST_DIR}' / to_prefix : get_option('prefix'),
  'sleef': sleef.found() ? 'sleef' : '',
  'includedir': get_option('includedir'),
}
foreach name : ['ccdx-config.cmake', 'ccdx-config-version.cmake']
  configure_file(input: name + '.in', output: name, configuration: settings, format: 'cmake@',
    install_dir: get_option('libdir') / 'cmake' / 'ccdx')
endforeach
