# The library as the R and Python packages carry it. It has a name of its own, so that no other
# installation is loaded in its place, and no version links, which a wheel cannot hold.
set_target_properties(unlurk PROPERTIES OUTPUT_NAME unlurk_engine)
if(APPLE)
    set_target_properties(unlurk PROPERTIES SUFFIX .so)
endif()
install(TARGETS unlurk DESTINATION lib)
if(TARGET unlurk_cuda)
    install(TARGETS unlurk_cuda DESTINATION lib)
endif()
