# Text on its way to the command and back.
#
# The command's readers repair what spreadsheets do to files: they trim spaces, skip rows that start
# with #, and take NA for a gap. In an R object, such text is meant as it stands. So it travels as
# a stand-in between angle quotes, which is still legible in a picture, and is put back afterwards.

stand_in_pattern <- "\u2039[^\u2039\u203a]*\u203a"

# No file of ids can hold these, so a stand-in never spoils a match with one.
unwritable <- "\\p{Cc}\u2028\u2029\u202a-\u202e"
# The readers would change these: odd spaces, invisible marks, and what Unicode normalises.
unnormalised <- paste0(
  "\u00a0\u2000-\u200a\u202f\u205f\u3000", "\u00ad\u200b\u2060\ufeff",
  "\u0300-\u036f\u1100-\u11ff\u2126\u212a\u212b\u3099\u309a\uf900-\ufaff"
)
repaired <- paste0(
  "^$|^[\\p{Z}'!]|\\p{Z}$|[#\\\\\u2039\u203a", unnormalised, "]|^(?i)(",
  "-?nan?|n/a|n\\.a\\.|<na>|null|none|na_[a-z]+_|-+|[.?]|[0-9]+\\.0|",
  "not[ _](applicable|collected|provided)|restricted access|missing(:.*)?)$"
)

# `exact` is FALSE for ids that have to match those of a file, which the command reads as usual.
protect <- function(job, values, exact = TRUE) {
  text <- as_text(values)
  pattern <- paste0("[", unwritable, "]", if (exact) paste0("|", repaired))
  replace_by_stand_ins(job, text, grepl(pattern, text, perl = TRUE))
}

replace_by_stand_ins <- function(job, text, is_awkward) {
  new <- setdiff(text[is_awkward], job$originals)
  job$originals <- c(job$originals, new)
  job$stand_ins <- c(job$stand_ins, vapply(new, stand_in, "", USE.NAMES = FALSE))
  text[is_awkward] <- job$stand_ins[match(text[is_awkward], job$originals)]
  text
}

stand_in <- function(text) {
  codes <- utf8ToInt(text)
  characters <- intToUtf8(codes, multiple = TRUE)
  pattern <- paste0("[", unwritable, unnormalised, "{\\\\\u2039\u203a]")
  is_spelt <- grepl(pattern, characters, perl = TRUE)
  characters[is_spelt] <- sprintf("{U+%04X}", codes[is_spelt])
  paste0("\u2039", paste(characters, collapse = ""), "\u203a")
}

restore <- function(job, text) {
  rows <- which(grepl("\u2039", text, fixed = TRUE))
  marked <- text[rows]
  places <- gregexpr(stand_in_pattern, marked, perl = TRUE)
  regmatches(marked, places) <- lapply(regmatches(marked, places), function(found) {
    known <- match(found, job$stand_ins)
    ifelse(is.na(known), found, job$originals[known])
  })
  text[rows] <- marked
  text
}

# UTF-8, with numbers in full, whatever options(scipen, digits, OutDec) say.
as_text <- function(values) {
  if (is.numeric(values)) {
    return(number_text(values))
  }
  text <- as.character(values)
  if (!l10n_info()[["Latin-1"]]) {
    Encoding(text[Encoding(text) == "unknown" & validUTF8(text)]) <- "UTF-8"
  }
  enc2utf8(text)
}

number_text <- function(values) {
  values <- as.double(values)
  text <- rep(NA_character_, length(values))
  known <- which(!is.na(values))
  text[known] <- sprintf("%.15g", values[known])
  rounded <- known[as.double(text[known]) != values[known]]
  text[rounded] <- sprintf("%.17g", values[rounded])
  text
}

# UTF-8 that R passes on unchanged, also in a locale that lacks its letters.
as_bytes <- function(text) {
  text <- as_text(text)
  if (.Platform$OS.type != "windows" || l10n_info()[["UTF-8"]]) Encoding(text) <- "unknown"
  text
}
