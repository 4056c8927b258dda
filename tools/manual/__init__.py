"""Write the parts of the README and the manual that come from the code and from its results."""
