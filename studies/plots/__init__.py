"""Pictures. Importing a module of this package imports matplotlib, so do it only when drawing."""
