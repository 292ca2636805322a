"""COMP (Lefebvre and Hubbell, 1983): transient gas flow between tanks."""
