"""Computing the document's result on a worker thread."""
