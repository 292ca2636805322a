"""The iteration that the analyses of liquids share: losses, link statuses and the final check."""
