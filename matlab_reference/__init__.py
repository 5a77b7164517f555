"""The MATLAB scripts that ship with the product."""
