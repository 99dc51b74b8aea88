"""The spatio-temporal model: arrays in, frozen dataclasses out.

A caller needs `specification`, `mesh`, `sets`, `size`, `fitting`, `prediction`, `residuals` and
`simulation`. The other modules compute the Laplace approximation behind them.
"""
