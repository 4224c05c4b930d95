# The installed R package gives glm()'s coefficient, from a path that is not ASCII.
study <- read.csv("tests/data/mixed.csv")
path <- file.path(tempdir(), "\u00e9tude \u7814\u7a76.csv")
write.csv(study, path, row.names = FALSE)
found <- unlurk::unlurk_bound(path, outcome = "cured", treatment = "z", covariates = c("x1", "x2"))
expected <- coef(glm(cured ~ z + x1 + x2, binomial, study))[["z"]]
stopifnot(abs(found$effects$estimate[[1]] - expected) < 1e-6)
