"""The window. Qt and VTK are used only here. Private; importing this package alone loads neither."""
