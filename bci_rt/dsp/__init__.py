"""Causal, stateful stages. Arrays are (samples, channels); no result depends on the chunking."""
