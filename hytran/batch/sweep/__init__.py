"""Rerunning one deck over many cases."""

CLUSTER_WAIT_S = 20.0  # how long a cluster may be without workers, unless the user says otherwise
