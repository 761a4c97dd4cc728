"""Static analysis of the CUDA kernels."""
