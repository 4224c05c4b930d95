# Rscript run.R PROGRAM FIRST_SEED COUNT [LARGE_EVERY]
#
# Puts seeded random studies through every command of a test build, which takes its thresholds from
# UNLURK_THRESHOLDS. A result must not depend on a threshold, the threads, a covariate's origin or
# unit, or the order of the rows; and the ordinary fit must be R's.
library(survival)
here <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
for (part in c("studies.R", "ordinary.R", "compare.R", "folds.R")) source(file.path(here, part))
arguments <- commandArgs(TRUE)
program <- normalizePath(arguments[1])
header <- readLines(file.path(here, "../../kernels/thresholds.h"))
thresholds <- sub("^ +X\\((\\w+),.*", "\\1", grep("^ +X\\(", header, value = TRUE))
all_low <- rep(TRUE, length(thresholds))
setwd(tempdir())

tally <- c(runs = 0, values = 0, against_r = 0, refusals = 0, excused = 0, faults = 0)
count <- function(what, more = 1) tally[what] <<- tally[what] + more
fault <- function(line, ...) {
  count("faults")
  cat("FAULT, seed ", seed, ": ", paste(line, collapse = " "), "\n  ", ..., "\n", sep = "")
}

write_files <- function(data) {
  write.csv(data, "study.csv", row.names = FALSE, na = "")
  for (file in unique(data$file)) {
    write.csv(data[data$file == file, ], paste0(file, ".csv"), row.names = FALSE, na = "")
  }
}

# Each threshold is at its least where `low` is TRUE, and out of reach where it is FALSE.
run <- function(line, low = NULL, threads = 1) {
  forced <- paste0(thresholds, "=", ifelse(low, "2", "1000000000"), collapse = ",")
  status <- system2(program, c(line, "--json --threads", threads), "out", "err",
    env = paste0("UNLURK_THRESHOLDS=", if (!is.null(low)) forced)
  )
  count("runs")
  said <- readLines("err")
  if (status > 2 || any(grepl("Sanitizer|runtime error", said))) {
    fault(line, "exit ", status, ": ", paste(said, collapse = "\n"))
  }
  tree <- if (file.size("out") > 0) jsonlite::read_json("out")
  list(status = status, said = tail(said, 1), tree = tree, values = flatten(tree))
}

# Takes out the paths of searches that have an excuse, and says so.
without_excused <- function(paths, line, trees) {
  for (search in searches) {
    own <- paste0("/", c("tipping", "reached", "root_lost"), "/", search)
    excuse <- if (any(own %in% paths)) excuse_for(line, trees, search)
    if (!is.null(excuse)) {
      count("excused")
      cat("Excused, seed ", seed, ": ", search, " is ", excuse, "\n", sep = "")
      paths <- setdiff(paths, c(own, if (search == "envelope") "/envelope_law"))
    }
  }
  paths
}

# The working law's contours are found along rays that need not be the same.
compare <- function(line, how, got, wanted, skipped = NULL, exactly = FALSE) {
  if (got$status != wanted$status) {
    return(fault(line, how, ": exit ", got$status, ", not ", wanted$status, got$said, wanted$said))
  }
  words <- "^/(warnings|files|reasons|checks/.*text|interpolation_error|contours)"
  skipped <- paste(c("^/command", if (!exactly) words, skipped), collapse = "|")
  paths <- union(names(wanted$values), names(got$values))
  paths <- paths[!grepl(skipped, paths) & nzchar(paths)]
  count("values", length(paths))
  is_interpolated <- line[1] %in% c("analyze", "tip", "sweep")
  shown <- function(result, path) format(result$values[[path]], digits = 12)
  if (length(paths) > 0) {
    paths <- differences(got$values, wanted$values, paths, is_interpolated, exactly)
    if (!exactly) paths <- without_excused(paths, line, list(got$tree, wanted$tree))
    for (path in head(paths, 3)) {
      fault(line, how, ": ", path, " is ", shown(got, path), ", not ", shown(wanted, path))
    }
  }
}

# A sketch loses a root at a strength of its own, as the manual says, and may break a tie of laws.
# The benchmarks' multiples are the only points so far out.
by_a_sketch <- function(one, other, low, rows) {
  if (!low[thresholds == "sketch_rows"] && rows < 20000) {
    return(NULL)
  }
  is_unchecked <- low[thresholds == "sketch_rows"] && low[thresholds == "checked_loss_rows"]
  values <- c(one$values, other$values)
  lost <- grep("^/benchmarks/.*/status$", names(values)[values %in% "no_root"], value = TRUE)
  ended <- names(Filter(isTRUE, one$tree$root_lost[c("primal", "dual")]))
  c(
    "^/envelope_law", if (is_unchecked) sprintf("^/(tipping|reached|root_lost)/%s", ended),
    sub("status$", "", lost)
  )
}

has_failures <- function(result) {
  any(unlist(result$values[grepl("boot_failed$", names(result$values))]) > 0, na.rm = TRUE)
}

# Returns the plain run. The two patterns match what does depend on an origin, or on the order.
hold_invariant <- function(line, study, by_origin = NULL, by_order = NULL) {
  write_files(study$data)
  plain <- run(line)
  mixed <- runif(length(thresholds)) < 0.5
  # Gathering a factor's rows changes the draws, and only an absorbed one may lose a level.
  # Nor does the flexible check multiply an absorbed factor. A replicate near separation may fail,
  # and one that loses a level of four rows fails unless it steps with the sample's Jacobian.
  has_factor <- any(c("group", "unit") %in% study$terms)
  drawn <- c(if (has_factor || has_failures(plain)) "boot", if (has_factor) "^/worst_case/flexible")
  # Without panels a row that is not binary takes up to a thousand times as long.
  is_costly <- nrow(study$data) > 2500 || (line[1] != "fit" && identical(study$arm, "dose"))
  for (low in list(all_low, mixed, !mixed)) {
    low <- low | (is_costly & grepl("panel", thresholds))
    forced <- run(line, low)
    skipped <- c(drawn, by_a_sketch(forced, plain, low, nrow(study$data)))
    if (has_failures(forced) && sum(study$data$rare) <= 4) skipped <- c(skipped, "boot")
    compare(line, paste("with low thresholds", toString(which(low))), forced, plain, skipped)
    if (all(low)) compare(line, "three threads", run(line, low, 3), forced, exactly = TRUE)
  }
  write_files(moved(study$data))
  compare(line, "moved", run(line), plain, by_origin)
  write_files(shuffled(study$data))
  compare(line, "shuffled", run(line, threads = 3), plain, c("boot", by_order))
  count("refusals", plain$status != 0)
  plain
}

hold_to_r <- function(line, study, family, got) {
  wanted <- tryCatch(suppressWarnings(fit_by_r(study, family)), error = function(e) NULL)
  found <- unlist(got[c("estimate", "std_error")])
  if (!is.null(wanted)) {
    count("against_r")
    if (is.null(found) || !all(abs(found - wanted) <= 1e-6 * pmax(1, abs(wanted)))) {
      fault(line, "gives ", toString(found), ", and R ", toString(wanted))
    }
  } else if (!is.null(found) && abs(found[1]) > 8) {
    fault(line, "gives ", found[1], " where R finds no finite fit")
  }
}

working_law_call <- function(study, command) {
  unit <- if (study$family == "gaussian") 8 else 1
  is_binary <- study$family == "logit" && study$arm != "dose"
  support <- if (is_binary && command == "fit") "0:1:21" else "0:1:3"
  c(command, "study.csv", study_options(study), "--u-support", support, switch(command,
    fit = c("--c-gamma 0.8 --c-delta", 0.7 * unit, "--bootstrap 6"),
    sweep = c("--c-gamma 0:1:8 --c-delta", paste0("0:", unit, ":8"), "--draws 20000"),
    tip = "--max 1.5 --far 1 --extent 1",
    analyze = "--max 1.5 --far 1 --extent 1 --grid-size 7 --benchmark x --draws 20000"
  ))
}

try_sensitivity <- function(rows) {
  study <- random_study(rows)
  # A main effect's benchmark is what it adds to a product as given.
  by_origin <- if ("x:year" %in% study$terms) "benchmarks/(x|year|x:year)/|row/benchmark/"
  line <- c("bound study.csv", study_options(study), "--bootstrap 4")
  found <- hold_invariant(line, study, by_origin)
  family <- sub("probit", "logit", study$family)
  hold_to_r(line, study, family, found$tree$ordinary)
  other <- with_any_terms(study)
  write_files(other$data)
  line <- c("bound study.csv", study_options(other))
  hold_to_r(line, other, family, run(line)$tree$ordinary)
  if (study$family == "cox") {
    return()
  }
  line <- working_law_call(study, c("fit", "sweep", "tip", "analyze")[seed %/% 4 %% 4 + 1])
  if (!is.null(by_origin)) by_origin <- paste0(by_origin, "|verdict|view|worst_case/contours")
  if (hold_invariant(line, study, by_origin)$status != 2) {
    line <- c("fit study.csv", study_options(study), "--c-gamma 0 --c-delta 0 --u-support 0,1")
    hold_to_r(line, study, study$family, run(line)$tree)
  }
}

try_correction <- function(rows) {
  study <- correction_study(rows)
  command <- c("negcontrol", "mnar", "tsiv")[seed %/% 4 %% 3 + 1]
  if (command == "mnar") study$terms <- c("gappy", study$terms)
  # negcontrol refuses a bootstrap whose draws happen to lose a rare level.
  replicates <- if (command == "negcontrol" && "group" %in% study$terms) 0 else 4
  line <- c(command, switch(command,
    negcontrol = "study.csv --nc-exposure nz --nc-outcome nw",
    mnar = "study.csv",
    tsiv = "0.csv 1.csv --instrument instrument"
  ), "--outcome y --treatment z --bootstrap", replicates)
  line <- c(line, "--covariates", paste(study$terms, collapse = ","))
  # mnar's folds go by row. Most of its standard errors are resampled.
  by_order <- if (command == "mnar") "cross_fitting|^/estimates/(2/|.*(std_error|conf_|p_value))"
  hold_invariant(line, study, NULL, by_order)
  design <- pick(c("worst-u", "gaussian-y", "tsiv", "mnar-a"))
  line <- c("simulate", design, "--n 900 --replicates 3")
  compare(line, "with low thresholds", run(line, all_low, 3), run(line))
}

large_every <- as.integer(c(arguments[-(1:3)], 0)[1])
for (seed in as.integer(arguments[2]) + seq_len(as.integer(arguments[3])) - 1) {
  set.seed(seed)
  is_large <- large_every > 0 && seed %% large_every == 0
  rows <- if (is_large) pick(c(70000, 130000)) else pick(c(400, 900, 2500))
  if (seed %% 4 == 3) try_correction(max(rows, 2500)) else try_sensitivity(rows)
}
print(tally)
quit(status = tally["faults"] > 0 || tally["against_r"] == 0)
