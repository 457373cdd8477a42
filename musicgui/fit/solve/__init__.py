"""Nonlinear least squares: the Jacobian, the normal equations and the Levenberg–Marquardt method."""
