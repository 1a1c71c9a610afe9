"""From GWAS rows to independent, harmonised instruments, with a record of every drop."""
