"""The rare days: what a registrar does seldom, and outside a run."""
