# WebAssembly: the library for the page's worker, and the program for node, which tests it.
set(shared_flags -sALLOW_MEMORY_GROWTH -sMAXIMUM_MEMORY=2GB -sTOTAL_STACK=8MB -sINITIAL_MEMORY=32MB)

file(STRINGS ${PROJECT_SOURCE_DIR}/include/unlurk/unlurk.h declarations REGEX "^UNLURK_API")
string(REGEX MATCHALL "unlurk_[a-z_]+\\(" exports "${declarations}")
list(TRANSFORM exports REPLACE "(.+)\\(" "_\\1")
list(JOIN exports , exports)

add_executable(engine ${core_objects})
target_link_libraries(engine PRIVATE unlurk_dependencies)
target_link_options(engine PRIVATE ${shared_flags} --no-entry -sMODULARIZE -sEXPORT_NAME=createEngine
    -sENVIRONMENT=worker -sDYNAMIC_EXECUTION=0 -sALLOW_TABLE_GROWTH -sFORCE_FILESYSTEM
    -sEXPORTED_FUNCTIONS=_malloc,${exports} -sEXPORTED_RUNTIME_METHODS=ccall,addFunction,getValue,UTF8ToString,FS)

add_executable(unlurk ${cli_sources} ${core_objects})
target_link_libraries(unlurk PRIVATE unlurk_settings unlurk_dependencies)
target_link_options(unlurk PRIVATE ${shared_flags} -sNODERAWFS -sEXIT_RUNTIME)
