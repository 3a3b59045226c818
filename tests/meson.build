cmocka = dependency('cmocka', required: wants['tests'], include_type: 'system')
if cmocka.found()
  subdir('library')
endif
