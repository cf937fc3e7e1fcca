"""Running a notebook: its parameters, its inputs and its `Study`; papermill; the make targets."""
