import multiprocessing
import sys

if __name__ == "__main__":
    multiprocessing.freeze_support()  # in the bundle, a worker process starts here too
    from musicgui.cli import main

    sys.exit(main())
