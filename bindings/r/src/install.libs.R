# The engine goes where the glue looks for it: in lib/, or on Windows at its side.
install_into <- function(folder, files) {
  target <- file.path(R_PACKAGE_DIR, folder)
  dir.create(target, recursive = TRUE, showWarnings = FALSE)
  stopifnot(file.copy(files, target, overwrite = TRUE))
}
glue <- c(paste0("unlurk", SHLIB_EXT), "symbols.rds")
install_into(paste0("libs", R_ARCH), Sys.glob(c(glue, "engine/bin/*.dll")))
install_into("lib", Sys.glob("engine/lib/*.so"))
