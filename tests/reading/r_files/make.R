# Writes the SIMULATED files beside it, with R, haven, bit64 and data.table: Rscript make.R
library(haven)
library(bit64)
plain <- data.frame(
  arm = factor(c("B", "A", NA, "A"), levels = c("B", "A")),
  wide = as.integer64(c("9007199254740993", "-5", NA, "3000000000")),
  declared = labelled_spss(c(1, 99, -7, 2), c(Low = 1, Refused = 99), na_values = 99, na_range = c(-Inf, -1)),
  word = labelled_spss(c("a", "DK", "b", NA), na_values = "DK"),
  day = as.Date(c("2024-12-31", NA, "1970-01-02", "1969-12-31")),
  short_day = data.table::as.IDate(c("2024-12-31", NA, "1970-01-02", "1969-12-31")),
  moment = as.POSIXct(c("2024-12-31 12:00", NA, "1970-01-02 00:00", "1969-12-31 00:00"), tz = "UTC"),
  wait = as.difftime(c(1, 2, NA, 4), units = "hours"),
  flag = c(TRUE, NA, FALSE, TRUE),
  count = 1:4,
  imaginary = complex(real = 1:4, imaginary = 1)
)
plain$scaled <- scale(c(-1, 0, 0, 1), scale = FALSE)
plain$grid <- matrix(1:8, 4)
plain$nested <- list(1, "a", NULL, mean)
plain$roman <- as.roman(1:4)
helper <- function(x) x + 1
model <- lm(count ~ arm, plain)
save(helper, model, plain, file = "workspace.RData", compress = "xz")
saveRDS(data.table::as.data.table(plain[1:10]), "table.rds", compress = "xz")
