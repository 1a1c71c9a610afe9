"""Studies from the OpenGWAS service. Nothing is sent until one of these is called."""
