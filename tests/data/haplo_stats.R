# Writes haplo_stats.tsv. From the project's root (haplo.stats, PLINK 1.9):
#   plink1.9 --bfile resources/example/eur --keep-allele-order --recode A --out eur
#   Rscript tests/data/haplo_stats.R eur.raw > tests/data/haplo_stats.tsv
suppressMessages(library(haplo.stats))
set.seed(1)
lines <- strsplit(readLines(commandArgs(TRUE)[1])[-1], " ")
codes <- t(sapply(lines, function(cells) as.integer(cells[-(1:6)])))
blocks <- lapply(strsplit(readLines("tests/data/plink_blocks.txt.gz")[-(1:2)], " "), as.integer)
cat("block\tmissing\thaplotype\tfrequency\n")
for (size in c(2, 3, 4, 6, 8, 12, 16)) for (missing in 0:1) {
  number <- match(size, lengths(blocks))
  block <- codes[, blocks[[number]] + 1]
  if (missing) block[seq(1, length(block), 31)] <- NA
  fit <- haplo.em(geno1to2(block), miss.val = NA, control = haplo.em.control(tol = 1e-9))
  names <- chartr("12", "01", apply(fit$haplotype, 1, paste, collapse = ""))
  kept <- fit$hap.prob > 1e-6
  cat(sprintf("%d\t%d\t%s\t%.7f\n", number - 1, missing, names, fit$hap.prob)[kept], sep = "")
}
