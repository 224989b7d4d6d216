"""A workflow run on each contrast, and shown as one result."""

from wfbh._workflows.contrasts.running import each_contrast

__all__ = ["each_contrast"]
