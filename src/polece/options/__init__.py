"""Every option, declared once for the function, the command and the study file."""
