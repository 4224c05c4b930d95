cmake_minimum_required(VERSION 3.18)
project(tipping_point C)

find_package(unlurk 0.1 REQUIRED)
add_executable(tipping_point tipping_point.c)
target_link_libraries(tipping_point PRIVATE unlurk::unlurk)
