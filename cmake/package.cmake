# What `cmake --install` installs, and the Debian package that CPack makes of it.
include(GNUInstallDirs)

set(extras ${PROJECT_BINARY_DIR}/extras)
file(MAKE_DIRECTORY ${extras})
add_custom_command(OUTPUT ${extras}/linklab.1.gz ${extras}/linklab ${extras}/scenario.schema.json
  COMMAND linklab manual > ${extras}/linklab.1
  COMMAND gzip -9nf ${extras}/linklab.1
  COMMAND linklab manual --bash > ${extras}/linklab
  COMMAND linklab schema --json > ${extras}/scenario.schema.json
  DEPENDS linklab)
add_custom_target(make_extras ALL DEPENDS ${extras}/linklab.1.gz)

install(TARGETS linklab)
install(FILES ${extras}/linklab.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${extras}/linklab DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ${extras}/scenario.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/linklab)
install(FILES README.md TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The linklab project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "network protocol performance emulator")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "Emulated senders, links and receivers exchange real UDP datagrams, and the\ndelays are printed beside what queueing theory predicts.")
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_STRIP_FILES ON)
include(CPack)
