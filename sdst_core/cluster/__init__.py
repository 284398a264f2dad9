"""Proofs on a Dask cluster."""
