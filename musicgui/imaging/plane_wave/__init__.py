"""The fast kernels for plane waves, whose steering vectors factor along x, y and z."""
