"""Other people's solvers. No other folder imports one."""
