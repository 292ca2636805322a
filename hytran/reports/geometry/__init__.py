"""Where a map puts each node and link, and the symbols that it draws. The plots and the page share it."""
