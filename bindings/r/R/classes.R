# What is taken from each class of fitted model that the tests cover. A subclass is not its parent.
#
# A reader gives the `formula` of the fixed part and its `frame`, with any `groups`. Where the frame
# had to be made again from the data, `index` and `response` are the fit's own, to check it by.

# Names as a formula's labels have them.
ticked <- function(names) {
  vapply(names, function(name) deparse1(as.name(name), backtick = TRUE), "", USE.NAMES = FALSE)
}

labels_in <- function(formula) attr(stats::terms(formula, allowDotAsName = TRUE), "term.labels")

with_terms <- function(formula, labels) {
  has_intercept <- attr(stats::terms(formula, allowDotAsName = TRUE), "intercept") == 1
  stats::reformulate(c("1"[length(labels) == 0], labels), formula[[2]], has_intercept,
    env = environment(formula)
  )
}

# Random effects are left out: a treatment's random slope leaves its mean effect.
fixed_part <- function(formula) {
  has_bar <- function(label) any(c("|", "||") %in% all.names(str2lang(label), max.names = 2))
  with_terms(formula, Filter(Negate(has_bar), labels_in(formula)))
}

# The terms on some rows of the data.
frame_again <- function(terms, source, rows) {
  frame <- or_null(stats::model.frame(terms, source, na.action = stats::na.pass))
  if (is.character(rows)) rows <- match(rows, row.names(frame))
  if (is.null(frame) || anyNA(rows)) refuse_changed_data()
  frame <- frame[rows, , drop = FALSE]
  # Dropping levels also drops a factor's contrasts.
  droplevels(frame, except = vapply(frame, function(column) all(levels(column) %in% column), NA))
}

read_plain <- function(model, source) {
  own <- model[["model"]]
  again <- function(...) or_null(suppressWarnings(stats::model.frame(model, ...)))
  fit <- list(
    formula = stats::formula(stats::terms(model)),
    frame = own %||% (if (!is.null(source)) again(data = source)) %||% again() %||%
      refuse_changed_data()
  )
  if (is.null(own)) {
    fit$index <- model[["linear.predictors"]] %||% model[["lp"]] %||% model$fitted.values
    fit$response <- model[["y"]] %||%
      if (!inherits(model, c("glm", "polr"))) model$fitted.values + model$residuals
  }
  fit
}

# The residuals sum to 0 in each of the fit's own strata.
read_cox <- function(model, source) {
  need_package("survival")
  fit <- read_plain(model, source)
  strata <- fit$frame[survival::untangle.specials(model$terms, "strata")$vars]
  if (nrow(fit$frame) != length(model$residuals)) refuse_changed_data()
  if (length(strata) > 0) {
    residuals <- model$residuals * (model$weights %||% 1)
    sums <- rowsum(residuals, interaction(strata, drop = TRUE))
    if (max(abs(sums)) > 1e-6 * sum(abs(residuals))) refuse_changed_data()
  }
  fit
}

read_clogit <- function(model, source) {
  fit <- read_cox(model, source)
  sets <- survival::untangle.specials(model$terms, "strata")$vars
  outcome <- variable_name(model$userCall$formula[[2]] %||% quote(case))
  fit$frame[[1]] <- fit$frame[[1]][, "status"]
  fit$response <- fit$response[, "status"]
  names(fit$frame)[1] <- outcome
  fit$groups <- list("matched set" = interaction(fit$frame[sets], drop = TRUE))
  fit$formula <- with_terms(fit$formula, setdiff(labels_in(fit$formula), sets))
  fit$formula[[2]] <- as.name(outcome)
  fit
}

read_clm <- function(model, source) {
  if (!is.null(model$S.terms) || !is.null(model$nom.terms)) {
    refuse("with scale or nominal effects no one odds ratio holds; fit proportional odds")
  }
  if (is.null(model[["model"]])) refuse("the model keeps no rows; fit it with model = TRUE")
  list(
    formula = stats::formula(model$terms), frame = model$model,
    sign = if (identical(model$control$sign.location, "positive")) -1
  )
}

# A smooth is its basis, unpenalised; and a random effect is its factor.
read_gam <- function(model, source) {
  fit <- list(formula = stats::formula(model$pterms), frame = model$model, groups = list())
  bases <- stats::predict(model, type = "lpmatrix")
  fit$design <- stats::model.matrix(model$pterms, fit$frame, model$contrasts)
  fit$owners <- c("(Intercept)", labels_in(fit$formula))[1 + attr(fit$design, "assign")]
  for (smooth in model$smooth) {
    if (inherits(smooth, "random.effect")) {
      fit$groups <- c(fit$groups, Filter(is.factor, fit$frame[smooth$term]))
      next
    }
    fit$frame[[smooth$label]] <- bases[row.names(fit$frame), smooth$first.para:smooth$last.para]
    fit$formula <- with_terms(fit$formula, c(labels_in(fit$formula), ticked(smooth$label)))
    fit$written <- c(fit$written, sprintf("s(%s)", toString(c(smooth$term, smooth$by))))
    fit$smooths <- c(fit$smooths, smooth$term)
  }
  fit
}

read_lme4 <- function(model, source) {
  list(
    formula = fixed_part(stats::formula(model)), frame = model@frame, groups = c(model@flist),
    contrasts = attr(lme4::getME(model, "X"), "contrasts")
  )
}

read_tmb <- function(model, source) {
  info <- model$modelInfo
  is_plain <- function(part) length(all.vars(info$allForm[[part]])) == 0
  if (!identical(deparse1(info$allForm$ziformula), "~0") || !is_plain("dispformula")) {
    refuse(
      "with zero inflation or a model of the dispersion no one coefficient is the effect; fit the ",
      "model without them"
    )
  }
  list(
    formula = fixed_part(info$allForm$formula), frame = model$frame,
    groups = c(info$reTrms$cond$flist), contrasts = info$contrasts
  )
}

# glmmPQL's own response is a working one.
read_nlme <- function(model, source) {
  index <- as.matrix(model$fitted)[, 1]
  source <- model[["data"]] %||% source
  terms <- stats::terms(model)
  is_working <- inherits(model, "glmmPQL")
  if (is_working) terms <- stats::terms(stats::formula(model), data = source)
  frame <- frame_again(terms, source, names(index))
  if (is_working) frame[["(weights)"]] <- source[names(index), "wts"]
  if (is_working && (is.matrix(frame[[1]]) || all(frame[["(weights)"]] == 1))) {
    frame[["(weights)"]] <- NULL
  }
  list(
    formula = stats::formula(terms), frame = frame,
    index = index + (stats::model.offset(frame) %||% 0),
    response = if (!is_working) index + as.matrix(model$residuals)[, 1],
    groups = if (inherits(model, "lme")) as.list(model$groups)
  )
}

# It keeps no rows, so the engine must reproduce it.
read_lm_robust <- function(model, source) {
  if (!is.null(model$scaled_center)) { # lm_lin() has terms that its formula does not show.
    return(NULL)
  }
  absorbed <- eval(model$call$fixed_effects, environment(model$terms))
  frame <- frame_again(model$terms, source, names(model$fitted.values))
  frame[["(weights)"]] <- model$weights
  list(
    formula = stats::formula(model$terms), frame = frame, must_reproduce = TRUE, absorbs = TRUE,
    groups = if (!is.null(absorbed)) as.list(frame_again(absorbed, source, row.names(frame)))
  )
}

read_plm <- function(model, source) {
  if (model$args$model == "between") {
    return(NULL)
  }
  frame <- list2DF(lapply(unclass(model$model), function(column) {
    structure(column, index = NULL, names = NULL, class = setdiff(oldClass(column), c(
      "pseries", "numeric", "integer", "logical", "character"
    )))
  }))
  ways <- list(individual = 1, time = 2, twoways = 1:2, nested = 1)[[model$args$effect]]
  list(
    formula = stats::formula(stats::terms(model$model)), frame = frame,
    absorbs = model$args$model != "random",
    groups = if (model$args$model != "pooling") as.list(attr(model$model, "index"))[ways]
  )
}

# Its terms have meanings of its own, so each is taken as its columns. Varying slopes have none.
read_fixest <- function(model, source) {
  if (!is.null(model$slope_flag) || isTRUE(model$lean)) {
    return(NULL)
  }
  rows <- getExportedValue("fixest", "obs")(model)
  matrix_of <- function(type) {
    design <- function(...) as.matrix(stats::model.matrix(model, ..., type = type))
    or_null(design()) %||% or_null(design(source, na.rm = FALSE)[rows, , drop = FALSE])
  }
  design <- matrix_of("rhs")
  if (NROW(design) != model$nobs) refuse_changed_data()
  written <- labels_in(model$fml)
  owners <- owners_of(sub("::.*", "", colnames(design)), written)
  is_alone <- grepl("^[^:]*(::[^:]*)?:[^:]", colnames(design))
  owners[is_alone] <- colnames(design)[is_alone]
  owners <- gsub("`", "", owners)
  terms <- setdiff(owners, "(Intercept)")
  frame <- list2DF(stats::setNames(list(c(matrix_of("lhs"))), variable_name(model$fml[[2]])))
  for (term in terms) {
    values <- if (!term %in% owners[is_alone]) {
      or_null(eval(str2lang(term), source, model$call_env)[rows])
    }
    frame[[term]] <- term_values(design[, owners == term, drop = FALSE], values)
  }
  frame[["(weights)"]] <- model[["weights"]]
  frame[["(offset)"]] <- model[["offset"]]
  own_levels <- Filter(function(label) {
    startsWith(label, "i(") && length(variables_in(label)) == 1 && variables_in(label) %in% owners
  }, written)
  index <- model[["linear.predictors"]] %||% family_of(model)$linkfun(model$fitted.values)
  row.names(frame) <- or_null(row.names(source)[rows])
  list(
    formula = with_terms(model$fml, ticked(terms)), frame = frame, design = design,
    owners = ticked(owners),
    written = c(setdiff(written, own_levels), all.vars(model$fml_all$fixef)),
    groups = model$fixef_id, absorbs = TRUE, index = index - (model$sumFE %||% 0),
    response = model[["y"]] %||% (model$fitted.values + model$residuals)
  )
}

# The columns of a factor become that factor again.
term_values <- function(columns, values) {
  is_coded <- is.factor(values) || is.character(values) || is.logical(values)
  if (!is_coded) {
    return(drop(unname(columns)))
  }
  if (!isTRUE(all(columns == columns[match(values, values), ]))) refuse_changed_data()
  factor(values)
}

readers <- c(
  sapply(
    c("lm", "aov", "glm", "negbin", "rlm", "polr", "svyglm", "svrepglm", "geeglm"),
    function(class) read_plain
  ),
  coxph = read_cox, clogit = read_clogit, clm = read_clm, gam = read_gam, bam = read_gam,
  lmerMod = read_lme4, lmerModLmerTest = read_lme4, glmerMod = read_lme4, glmmTMB = read_tmb,
  lme = read_nlme, glmmPQL = read_nlme, gls = read_nlme,
  lm_robust = read_lm_robust, plm = read_plm, fixest = read_fixest
)
