"""The allocation messages, which both dialects use. The dialect passes in its own header."""
