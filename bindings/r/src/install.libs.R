# The engine goes in lib/, where the glue in libs/ looks for it.
install_into <- function(folder, files) {
  target <- file.path(R_PACKAGE_DIR, folder)
  dir.create(target, recursive = TRUE, showWarnings = FALSE)
  stopifnot(file.copy(files, target, overwrite = TRUE))
}
install_into("libs", Sys.glob(c(paste0("unlurk", SHLIB_EXT), "symbols.rds")))
install_into("lib", Sys.glob("engine/lib/*.so"))
