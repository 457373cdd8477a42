"""The main window and what frames it: menus, the toolbar, the status bar and the start-up."""
