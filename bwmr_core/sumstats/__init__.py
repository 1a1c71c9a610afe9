"""From the bytes of a GWAS file to tidy rows."""
