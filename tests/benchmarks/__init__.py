"""Speed, as ratios to peers measured turn about in one run. `make bench` prints them."""
