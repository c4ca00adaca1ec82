"""The number format to train in."""
import torch

# bfloat16 is several times faster than float32 where the processor has it, and far slower elsewhere.
FASTEST = torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32
