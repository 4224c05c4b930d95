# The installed R package gives glm()'s coefficient, from a path that is not ASCII.
study <- read.csv("tests/data/mixed.csv")
path <- file.path(tempdir(), "\u00e9tude \u7814\u7a76.csv")
write.csv(study, path, row.names = FALSE)
found <- unlurk::unlurk_bound(cured ~ z + x1 + x2, path, treatment = "z")
expected <- coef(glm(cured ~ z + x1 + x2, binomial, study))[["z"]]
stopifnot(abs(found$ordinary$estimate - expected) < 1e-6)
