"""What a workflow rule calls. `planning` says which jobs there are; each other module does some of them."""
